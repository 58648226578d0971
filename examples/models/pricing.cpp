// One round of pricing for column generation: pricing examples/deliveries.json
#include <iostream>
#include <stagewise/pricing.hpp>

int main(int count, char** arguments) {
  if (count != 2) return 2;
  const stagewise::RoutePricer pricer(arguments[1]);
  const std::vector<double> duals(pricer.customers(), 25.0);
  for (const stagewise::PricedRoute& route : pricer.price(duals, 3).routes) {
    std::cout << "reduced cost " << route.reduced_cost << ':';
    for (const int customer : route.customers) std::cout << ' ' << customer;
    std::cout << '\n';
  }
}
