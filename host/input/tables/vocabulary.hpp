// The words of column headings in English, German, French, Spanish, Italian, Portuguese, Dutch,
// Swedish and Polish. They are written without case or accents. A `*` stands for the rest of a
// compound word.
#pragma once

#include <array>

#include "host/input/tables/role.hpp"

namespace stagewise::detail {

struct RoleWords {
  Role role;
  std::string_view name;
  std::string_view whole{};  ///< Whole headings, with their words run together.
  std::string_view words{};  ///< Words that suggest the role wherever they stand.
};

/// If the words of a heading suggest several roles, the first of these counts.
inline constexpr std::array kRoleWords = std::to_array<RoleWords>({
    {Role::kSetup, "setup", "setup setups setuptime",
     "setup* changeover* *rustzeit* rusten ruest* reglage* attrezzaggio omstel* stalltid "
     "przezbroj*"},
    {Role::kEarliness, "earliness", "", "earliness* verfruh* anticipo adelanto"},
    {Role::kLag, "wait", "",
     "transport* transfer* transit travel* wait* lag queue* move liegezeit wartezeit ubergang* "
     "attente espera attesa wachttijd"},
    {Role::kFamily, "family", "family", "famil* *famil* famiglia rodzina"},
    {Role::kUnit, "unit",
     "unit uom timeunit unitofmeasure einheit unite unidad unita unidade eenheid enhet jednostka"},
    {Role::kCapacity, "capacity", "capacity",
     "capacit* capacidad* kapazit* kapacit* pojemnosc ladownosc"},
    {Role::kVehicles, "vehicles", "vehicles trucks salesmen fahrzeuge vehicules vehiculos veicoli",
     "vehicles trucks vans fahrzeuge"},
    {Role::kPrize, "prize", "prize prizes reward profit score", "prize* reward* optional"},
    {Role::kGoods, "goods", "goods goodsready goodsrelease", ""},
    {Role::kService, "service", "service",
     "service* servicio servizio servico dwell unload* aufenthalt* standzeit entlade*"},
    {Role::kPickup, "pickup", "pickup pickups backhaul returns",
     "pickup* abhol* collecte recogida ritiro"},
    {Role::kDemand, "demand", "demand demands load",
     "demand* bedarf* nachfrage *menge quantit* qty cantidad quantidade aantal antal ilosc anzahl "
     "pallet* palette* parcels boxes cartons crates batches lots packages pieces pcs stuck* units "
     "volume* vraag popyt domanda"},
    {Role::kLat, "lat", "lat latitude breite",
     "lat latitud* breitengrad breedtegraad breddgrad szerokosc широта"},
    {Role::kLon, "lon", "lon lng long longitude",
     "lon lng long longitud* langengrad laengengrad lengtegraad langdgrad dlugosc долгота"},
    {Role::kX, "x", "x xcoord xcoordinate easting rechtswert xpos posx", "x easting"},
    {Role::kY, "y", "y ycoord ycoordinate northing hochwert ypos posy", "y northing"},
    {Role::kZ, "z", "z zcoord zcoordinate zpos posz", "z"},
    {Role::kWeight, "weight",
     "weight weights w wj wi importance penalty gewicht poids peso vikt waga",
     "weight* importan* penal* gewicht* strafe* *strafe ponderation poids peso"},
    {Role::kPriority, "priority", "priority prio",
     "prio* rank* rang urgen* critical* wichtig* rush expedit* dringlich* eilig"},
    {Role::kDeadline, "deadline", "deadline deadlines harddeadline latest latestend latestfinish",
     "deadline* latest spatest* spaetest* frist limite uiterste"},
    {Role::kDue, "due",
     "due d dj di duedate needby needdate requiredby requireddate promisedate shipby entrega "
     "consegna livraison duetime deliverydate shipdate datedelivraison fechadeentrega fechaentrega "
     "datadiconsegna dataconsegna datadeentrega termin",
     "due promised fallig* faellig* *termin lieferdatum echeance vencimiento scadenza prazo "
     "leverdatum vervaldatum leveransdatum"},
    {Role::kRelease, "release",
     "release r rj ri releasedate releasetime ready readytime head arrival arrivaltime earliest "
     "earlieststart available notbefore",
     "release* ready earliest arrival* availab* freigabe* fruhest* fruehest* verfugbar* ankunft* "
     "disponib* arrivee llegada liberacion rilascio arrivo chegada vroegste"},
    {Role::kOpens, "opens", "start starttime startdate begin beginn debut inicio inizio",
     "start* begin* open opens opening offnung* anfang debut inicio inizio ouverture apertura "
     "abertura poczatek"},
    {Role::kCloses, "closes", "end endtime enddate finish ende fin fine fim eind",
     "end ende fin fim eind* close closes closing until schliess* fermeture cierre chiusura fecho "
     "slut* koniec"},
    {Role::kWindow, "window", "window tw",
     "window* zeitfenster creneau fenetre ventana finestra janela tijdvenster slot"},
    {Role::kTail, "tail", "tail tails q qj qi delivery deliverytime", "tail nachlauf*"},
    {Role::kAfter, "after", "after predecessor predecessors pred depends dependson prerequisites",
     "predeces* preced* depend* prerequisit* vorganger* vorgaenger* voorganger*"},
    {Role::kFrom, "from",
     "from source src origin node1 city1 place1 stop1 nodea citya von de desde da van fran od "
     "origine origen origem depart",
     "from source origin von desde dalle"},
    {Role::kTo, "to",
     "to target dest dst destination node2 city2 place2 stop2 nodeb cityb nach bis vers hasta para "
     "naar till do ziel destino destinazione",
     "to target destination bis hasta alle"},
    {Role::kDistance, "distance", "distance dist km miles",
     "dist distan* entfernung* strecke afstand avstand odleglosc"},
    {Role::kDuration, "duration",
     "duration durations p pj pi pt time processing processingtime proctime runtime length minutes "
     "hours zeit temps tiempo tempo tijd tid czas",
     "duration* processing proc runtime effort *dauer bearbeitung* fertigungszeit laufzeit aufwand "
     "duree traitement duracion procesamiento proceso durata lavorazione duracao processamento "
     "*duur bewerking* verwerking* varaktighet trwania"},
    {Role::kStep, "step",
     "step operation op operationno sequence seq position schritt arbeitsgang vorgang etape paso "
     "passo fase stap steg krok reihenfolge",
     "step operation op seq sequence route routing *schritt arbeitsgang* vorgang* etape operacion "
     "operazione operacao operacja"},
    {Role::kChoices, "choices"},
    {Role::kMachine, "machine",
     "machine machineid machineno mach wc workctr postedecharge centrodetrabajo centrodilavoro "
     "centrodetrabalho stanowisko machinename resource workcenter workcentre station workstation "
     "equipment maschine maquina macchina maskin maszyna ressource recurso risorsa arbeitsplatz "
     "poste",
     "machine resource workstation maschine* maquina macchina maskin maszyna"},
    {Role::kRemark, "remark", "total sum summe gesamt totale totaal",
     "zip* postcode postal plz phone mobile fax account vat tel telephone telefon* email "
     "population pop einwohner* elevation altitude rating year color colour comment* note notes "
     "remark* bemerkung* status country state region"},
    {Role::kFigure, "figure", "",
     "price* preis* prix turnover precio prezzo preco prijs cost* kosten cout revenue umsatz value "
     "wert margin* marge valeur valor amount betrag montant importe size width height depth "
     "discount tax sales age count"},
    {Role::kJob, "job",
     "job jobs jobid wo of ot jobno jobnumber task taskid order orderid orderno ordernumber item "
     "product part workorder sku activity project auftrag aufgabe artikel produkt tache commande "
     "travail produit tarea trabajo pedido orden producto lavoro ordine commessa prodotto tarefa "
     "trabalho taak opdracht jobb zadanie zlecenie",
     "job jobs task order item product part *auftrag auftrag* artikel* tache commande tarea "
     "trabajo pedido lavoro ordine commessa"},
    {Role::kName, "name",
     "name label city town place location stop site node customer jobname taskname cityname "
     "description address client point nom nombre nome naam namn nazwa ort stadt kunde bezeichnung "
     "adresse ville lieu ciudad lugar cliente direccion citta luogo cidade stad plaats klant "
     "miasto",
     "name *name label city town place location stop site customer address nom nombre nome naam"},
    {Role::kId, "id",
     "id no nr number index idx po so purchaseorder salesorder customerpo drawing ref reference "
     "serial barcode num nummer numero"},
    {Role::kDepot, "depot", "depot isdepot depotflag"},
    {Role::kIgnore, "ignore"},
    {Role::kStage, "stage"},
    {Role::kRate, "rate"},
    {Role::kRank, "rank"},
    {Role::kLatLon, "latlon"},
    {Role::kLonLat, "lonlat"},
    {Role::kXy, "xy"},
    {Role::kFixedCost, "fixed-cost"},
    {Role::kDistanceCost, "distance-cost"},
    {Role::kSpeed, "speed"},
    {Role::kTrips, "trips"},
});

/// Words that say only that a column holds times, as a machine's column does too.
inline constexpr std::string_view kTimeWords = "time times *zeit temps tiempo tempo *tijd tid czas";

/// A word for late with a word for a cost names a job's weight or a window's penalty.
inline constexpr std::string_view kLateWords =
    "late* tardi* delay* verspat* verzug* retard retraso ritardo atraso";
inline constexpr std::string_view kPenaltyWords =
    "cost* *kosten fee fine rate cout penal* *strafe* multa boete";

/// What a time may be given for each of.
inline constexpr std::string_view kPieceWords =
    "piece* pc pcs batch* lot box carton crate unit* part* item* each ea stuck stk teil* pieza* "
    "unidad* pezz* peca* stuk* st szt* pallet* parcel* kg";
inline constexpr std::string_view kPerWords = "per pro par por je na";

/// Words that make a column of machines a list to choose from.
inline constexpr std::string_view kChoiceWords =
    "eligib* elegib* alternativ* possib* posib* allowed capable candidate* option* compatib* "
    "qualified moglich* zulassig*";

/// What a job may need besides its machine, or may be assigned to in a machine's place.
inline constexpr std::string_view kResourceWords =
    "operator* operador* who machinist* setter* asset dept linia run runs machine* maschine* "
    "operario* "
    "operateur* operatore worker* employee* staff crew* person* technician* fitter* labor labour "
    "team skill* tool* mold* mould* die fixture* jig line cell assign* room bay press oven furnace "
    "printer workcent* center centre department resource* bediener mitarbeiter* werker werkzeug* "
    "vorrichtung linie anlage outil* moule ligne herramienta* molde linea stampo utensile "
    "ferramenta linha medewerker gereedschap lijn";

/// What a customer may be assigned to, or may need of a vehicle.
inline constexpr std::string_view kAssignmentWords =
    "vehicle* truck* driver* warehouse skill* technician* day days weekday* depot fahrzeug* fahrer "
    "wochentag vehicule chauffeur vehiculo conductor veicolo voertuig";

inline constexpr std::string_view kDepotWords =
    "depot* depo deposito* warehouse distribution plant factory home start origin office hub base "
    "hq dc lager *lager almacen entrepot magazzino armazem magazijn depa magazyn";

/// The label of a row that sums up others.
inline constexpr std::string_view kTotalWords =
    "total totals subtotal totaux tot insgesamt σ sum summe *summe gesamt* totale totaal totalt "
    "suma soma somme summa razem average mean all";

/// What may stand beside the x, y or z of a coordinate.
inline constexpr std::string_view kAxisWords =
    "coor* koor* cord* depot warehouse pos* loc* point* punkt* axis achse wert value utm map pixel "
    "px m km mm customer client city node site stop place cent*";

/// The last word of a heading over serial numbers.
inline constexpr std::string_view kSerialWords = "id no nr number num code *nummer numero index";

/// The units of things that are no time.
inline constexpr std::string_view kMassUnits = "kg g lb lbs t ton tons tonnes l m3";
inline constexpr std::string_view kLengthUnits = "km mi miles mm cm ft meters metres";
/// Units of time that have no fixed length, or that no result is given in.
inline constexpr std::string_view kLooseTimeUnits =
    "month* monat* mois mes meses shift* schicht* ms millisec* kw cw year* jahr*";

inline constexpr std::string_view kYesWords = "1 yes y true x ja oui si sim tak";
inline constexpr std::string_view kNoWords = "0 no n false nein non nao nee nej nie";

/// The levels of a priority, from the lowest up.
inline constexpr std::array<std::string_view, 4> kLevelWords{
    "low* niedrig bas basse baj* bass* baix* laag minor",
    "medium normal* standard mittel moyen* medi* regular", "high hoch haut* alt* hoog major",
    "urgent* critical highest rush express dringend"};

inline constexpr std::string_view kWeekdays =
    "mon monday tue tues tuesday wed wednesday thu thurs thursday fri friday sat saturday sun "
    "sunday";

/// A status with which a row may not count.
inline constexpr std::string_view kInactiveWords =
    "done complete* finished closed cancel* shipped delivered hold inactive repair* maintenance "
    "broken "
    "unavailable erledigt fertig storniert";

/// Machines, and the work that is done on them.
inline constexpr std::string_view kMachineWords =
    "machine* mach mc center centre workcent* stage* station* step* op operation* process* phase* "
    "line workstation* press* maschine* stufe* maquina* macchina* maskin* maszyna* etap* poste "
    "fase load* unload* cut* saw* drill* mill* turn* lathe* grind* weld* paint* polish* sand "
    "sanding sander "
    "assembl* pack* print* fold* bind* mix* bak* cook* wrap* wash* dry* sew* iron* test* inspect* "
    "finish* coat* cast* mold* mould* stamp* bend* heat* cool* fill* oven* prep* clean* sage* "
    "bohr* fras* dreh* schleif* schweiss* lack* montage* verpack* druck* schneid* zuschnitt "
    "decoup* percage soudure peinture emballage usinage corte taladr* soldad* pintura montaje "
    "ensambl* taglio foratura saldatura verniciatura";

}  // namespace stagewise::detail
