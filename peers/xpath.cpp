// Loads a file with pugixml and times XPath queries: xpath FILE QUERY...
// Prints the nanoseconds of loading, then for each query its matches and median nanoseconds.
// `xpath --once FILE QUERY` only loads the file and prints the number of matches.
#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <iostream>
#include <pugixml.hpp>
#include <string>
#include <vector>

template <typename Work> static long long nanoseconds(Work work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::nanoseconds(std::chrono::steady_clock::now() - start).count();
}

int main(int count, char **arguments) {
  pugi::xml_document document;
  if (count == 4 && std::string(arguments[1]) == "--once") {
    if (!document.load_file(arguments[2])) {
      return 1;
    }
    std::cout << document.select_nodes(arguments[3]).size() << std::endl;
    // Freeing the tree is no part of the answer.
    std::_Exit(0);
  }
  bool loaded = false;
  std::cout << nanoseconds([&] { loaded = count > 1 && document.load_file(arguments[1]); }) << '\n';
  for (int nth = 2; loaded && nth < count; ++nth) {
    const pugi::xpath_query query(arguments[nth]);
    std::size_t matches = 0;
    std::vector<long long> times(9);
    for (auto &time : times) {
      time = nanoseconds([&] { matches = query.evaluate_node_set(document).size(); });
    }
    std::sort(times.begin(), times.end());
    std::cout << matches << ' ' << times[times.size() / 2] << '\n';
  }
  return loaded ? 0 : 1;
}
