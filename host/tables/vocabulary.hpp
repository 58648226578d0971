// The words of column headings in English, German, French, Spanish, Italian, Portuguese, Dutch,
// Swedish and Polish. They are written without case or accents. A `*` stands for the rest of a
// compound word.
#pragma once

#include <array>
#include <string_view>

namespace stagewise::detail {

struct RoleWords {
  std::string_view role;
  std::string_view whole;  ///< Whole headings, with their words run together.
  std::string_view words;  ///< Words that suggest the role wherever they stand.
};

/// If the words of a heading suggest several roles, the first of these counts.
inline constexpr std::array kRoleWords = std::to_array<RoleWords>({
    {"setup", "setup setups setuptime",
     "setup* changeover* *rustzeit* rusten ruest* reglage* attrezzaggio omstel* stalltid "
     "przezbroj*"},
    {"family", "", ""},
    {"capacity", "capacity", "capacit* capacidad* kapazit* kapacit* pojemnosc ladownosc"},
    {"vehicles", "vehicles trucks salesmen fahrzeuge vehicules vehiculos veicoli", ""},
    {"prize", "prize prizes reward profit score", "prize* reward* optional"},
    {"goods", "goods goodsready goodsrelease", ""},
    {"service", "service",
     "service* servicio servizio servico dwell unload* aufenthalt* standzeit entlade*"},
    {"pickup", "pickup pickups backhaul returns", "pickup* abhol* collecte recogida ritiro"},
    {"demand", "demand demands load",
     "demand* bedarf* nachfrage *menge quantit* qty cantidad quantidade aantal antal ilosc anzahl "
     "pallet* palette* parcels packages pieces pcs stuck* units volume* vraag popyt domanda"},
    {"lat", "lat latitude breite",
     "lat latitud* breitengrad breedtegraad breddgrad szerokosc широта"},
    {"lon", "lon lng long longitude",
     "lon lng long longitud* langengrad laengengrad lengtegraad langdgrad dlugosc долгота"},
    {"x", "x xcoord xcoordinate easting rechtswert xpos posx", "x easting"},
    {"y", "y ycoord ycoordinate northing hochwert ypos posy", "y northing"},
    {"z", "z zcoord zcoordinate zpos posz", "z"},
    {"weight",
     "weight weights w wj wi priority importance penalty gewicht poids peso vikt waga prio",
     "weight* priorit* prioridad* priorytet importan* penal* gewicht* strafe* *strafe ponderation "
     "poids peso"},
    {"deadline", "deadline deadlines harddeadline latest latestend latestfinish",
     "deadline* latest spatest* spaetest* frist limite uiterste"},
    {"due",
     "due d dj di duedate duetime deliverydate shipdate datedelivraison fechadeentrega "
     "fechaentrega datadiconsegna dataconsegna datadeentrega termin",
     "due promised fallig* faellig* *termin lieferdatum echeance vencimiento scadenza prazo "
     "leverdatum vervaldatum leveransdatum"},
    {"release",
     "release r rj ri releasedate releasetime ready readytime head arrival arrivaltime earliest "
     "earlieststart available notbefore",
     "release* ready earliest arrival* availab* freigabe* fruhest* fruehest* verfugbar* ankunft* "
     "disponib* arrivee llegada liberacion rilascio arrivo chegada vroegste"},
    {"opens", "start starttime startdate begin beginn debut inicio inizio",
     "start begin open opens opening offnung* ouverture apertura abertura"},
    {"closes", "end endtime enddate finish ende fin fine fim eind",
     "end close closes closing until schliess* fermeture cierre chiusura"},
    {"window", "window tw",
     "window* zeitfenster creneau fenetre ventana finestra janela tijdvenster slot"},
    {"tail", "tail tails q qj qi delivery deliverytime", "tail nachlauf*"},
    {"after", "after predecessor predecessors pred depends dependson prerequisites",
     "predeces* preced* depend* prerequisit* vorganger* vorgaenger* voorganger*"},
    {"from",
     "from source src origin node1 city1 place1 stop1 nodea citya von de desde da van fran od "
     "origine origen origem depart",
     "from source origin"},
    {"to",
     "to target dest dst destination node2 city2 place2 stop2 nodeb cityb nach bis vers hasta para "
     "naar till do ziel destino destinazione",
     "to target destination"},
    {"distance", "distance dist km miles",
     "dist distan* entfernung* strecke afstand avstand odleglosc"},
    {"duration",
     "duration durations p pj pi pt time processing processingtime proctime runtime length minutes "
     "hours zeit temps tiempo tempo tijd tid czas",
     "duration* processing proc runtime effort *dauer bearbeitung* fertigungszeit laufzeit aufwand "
     "duree traitement duracion procesamiento proceso durata lavorazione duracao processamento "
     "*duur bewerking* verwerking* varaktighet trwania"},
    {"step",
     "step operation op operationno sequence seq position schritt arbeitsgang vorgang etape paso "
     "passo fase stap steg krok reihenfolge",
     "step operation op seq sequence route routing *schritt arbeitsgang* vorgang* etape operacion "
     "operazione "
     "operacao operacja"},
    {"machine",
     "machine machineid machineno machinename resource workcenter workcentre station workstation "
     "equipment maschine maquina macchina maskin maszyna ressource recurso risorsa arbeitsplatz "
     "poste",
     "machine resource workstation maschine* maquina macchina maskin maszyna"},
    {"remark", "total sum summe gesamt",
     "zip* postcode postal plz phone tel telephone telefon* email population pop einwohner* "
     "elevation altitude rating year color colour comment* note notes remark* bemerkung* status "
     "country state region"},
    {"figure", "",
     "price* preis* prix precio prezzo preco prijs cost* kosten cout revenue umsatz value wert "
     "valeur valor amount betrag montant importe size width height depth discount tax sales age "
     "count"},
    {"job",
     "job jobs jobid jobno jobnumber task taskid order orderid orderno ordernumber item product "
     "part workorder sku activity project auftrag aufgabe artikel produkt tache commande travail "
     "produit tarea trabajo pedido orden producto lavoro ordine commessa prodotto tarefa trabalho "
     "taak opdracht jobb zadanie zlecenie",
     "job jobs task order item product part *auftrag auftrag* artikel* tache commande tarea "
     "trabajo pedido lavoro ordine commessa"},
    {"name",
     "name label city town place location stop site node customer jobname taskname cityname "
     "description address client point nom nombre nome naam namn nazwa ort stadt kunde bezeichnung "
     "adresse ville lieu ciudad lugar cliente direccion citta luogo cidade stad plaats klant "
     "miasto",
     "name *name label city town place location stop site customer address nom nombre nome naam"},
    {"id", "id no nr number index idx num nummer numero", ""},
});

/// They say only that a column holds times, which a machine's does too.
inline constexpr std::string_view kTimeWords = "time times *zeit temps tiempo tempo *tijd tid czas";

/// What may stand beside the x, y or z of a coordinate.
inline constexpr std::string_view kAxisWords =
    "coor* koor* cord* pos* loc* point* punkt* axis achse wert value utm map pixel px m km mm "
    "customer client city node site stop place cent*";

/// The last word of a heading over serial numbers.
inline constexpr std::string_view kSerialWords = "id no nr number num code *nummer numero index";

/// The units of things that are no time.
inline constexpr std::string_view kMassUnits = "kg g lb lbs t ton tons tonnes l m3";
inline constexpr std::string_view kLengthUnits = "km mi miles mm cm ft meters metres";

/// Machines, and the work that is done on them.
inline constexpr std::string_view kMachineWords =
    "machine* mach mc center centre workcent* stage* station* step* op operation* process* phase* "
    "line workstation* press* "
    "maschine* stufe* maquina* macchina* maskin* maszyna* etap* poste fase "
    "load* unload* cut* saw* drill* mill* turn* lathe* grind* weld* paint* polish* sand* assembl* "
    "pack* print* fold* bind* mix* bak* cook* "
    "wrap* wash* dry* sew* iron* test* inspect* finish* coat* cast* mold* mould* stamp* bend* "
    "heat* cool* fill* oven* prep* clean* "
    "sage* bohr* fras* dreh* schleif* schweiss* lack* montage* verpack* druck* schneid* zuschnitt "
    "decoup* percage soudure peinture emballage usinage corte taladr* soldad* pintura montaje "
    "ensambl* taglio foratura saldatura verniciatura";

}  // namespace stagewise::detail
