// Times Boost's r_c_shortest_paths on a graph and its queries, both read from standard input:
//   routers arcs queries repeats / src dst cost delay (each arc) / source target max_delay (each query)
// A target of -1 asks for every router's frontier. A line for each query: its least CPU seconds, then its points as
// router, cost and delay. Reading and printing are not timed.
#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/r_c_shortest_paths.hpp>
#include <cstdio>
#include <ctime>
#include <iostream>
#include <tuple>

struct Arc {
    int index;
    double cost, delay;
};
using Graph = boost::adjacency_list<boost::vecS, boost::vecS, boost::directedS, boost::no_property, Arc>;

struct Used {
    double cost, delay;
    bool operator==(const Used& other) const { return cost == other.cost && delay == other.delay; }
    bool operator<(const Used& other) const { return std::tie(cost, delay) < std::tie(other.cost, other.delay); }
};
using Point = std::pair<size_t, Used>;

// Labels leave the queue in order of cost, so the target's first is the answer and the search may stop there.
struct Visitor : boost::default_r_c_shortest_paths_visitor {
    long target;
    bool* done;
    std::vector<Point>* points;
    template <class Label> void on_label_not_dominated(const Label& label, const Graph&) {
        *done = long(label.resident_vertex) == target;
        if (*done || target < 0) points->emplace_back(label.resident_vertex, label.cumulated_resource_consumption);
    }
    template <class Queue> bool on_enter_loop(const Queue&, const Graph&) { return !*done; }
};

void search(const Graph& graph, long source, long target, double max_delay, std::vector<Point>* points) {
    auto extend = [=](const Graph& g, Used& next, const Used& used, Graph::edge_descriptor arc) {
        next = {used.cost + g[arc].cost, used.delay + g[arc].delay};
        return next.delay <= max_delay;
    };
    auto beats = [](const Used& a, const Used& b) { return a.cost <= b.cost && a.delay <= b.delay; };
    std::vector<std::vector<Graph::edge_descriptor>> paths;
    std::vector<Used> totals;
    bool done = false;
    boost::r_c_shortest_paths(graph, get(boost::vertex_index, graph), get(&Arc::index, graph), source,
                              target < 0 ? source : target, paths, totals, Used{0, 0}, extend, beats,
                              boost::default_r_c_shortest_paths_allocator(), Visitor{{}, target, &done, points});
}

double cpu_seconds() {
    timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

int main() {
    int routers, arcs, queries, repeats;
    std::cin >> routers >> arcs >> queries >> repeats;
    Graph graph(routers);
    for (int index = 0, src, dst; index < arcs; ++index) {
        Arc arc{index, 0, 0};
        std::cin >> src >> dst >> arc.cost >> arc.delay;
        add_edge(src, dst, arc, graph);
    }
    while (queries--) {
        long source, target;
        double max_delay, least = 1e300;
        std::cin >> source >> target >> max_delay;
        std::vector<Point> points;
        for (int repeat = 0; repeat < repeats; ++repeat) {
            points.clear();
            double began = cpu_seconds();
            search(graph, source, target, max_delay, &points);
            least = std::min(least, cpu_seconds() - began);
        }
        std::printf("%.9f", least);
        for (auto& [router, used] : points) std::printf(" %zu %.17g %.17g", router, used.cost, used.delay);
        std::printf("\n");
    }
}
