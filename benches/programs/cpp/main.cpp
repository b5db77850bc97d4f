// Edits a spreadsheet at random. An edit that throws is rolled back by a destructor.
#include "expression.h"

#include <algorithm>
#include <atomic>
#include <future>
#include <iostream>
#include <map>
#include <random>
#include <regex>
#include <set>
#include <sstream>
#include <unordered_map>
#include <utility>
#include <vector>

namespace {

constexpr unsigned CELLS = 24;

// Not derived from std::exception.
struct Cycle {
    std::vector<std::string> path;
};

template <class Action> struct OnUnwind {
    ~OnUnwind() {
        if (std::uncaught_exceptions() > pending)
            action();
    }
    Action action;
    int pending = std::uncaught_exceptions();
};
template <class Action> OnUnwind(Action) -> OnUnwind<Action>;

class Sheet {
  public:
    long edit(const std::string &name, const std::string &formula) {
        auto previous = std::exchange(cells[name], parse(formula));
        OnUnwind rollback{[&] {
            cells[name] = previous;
            // A second exception, thrown and caught while the first is in flight.
            try {
                value(name);
            } catch (...) {
                broken_after_rollback++;
            }
        }};
        return value(name);
    }

    long value(const std::string &name) const {
        std::set<std::string> active;
        std::unordered_map<std::string, long> known;
        Lookup lookup = [&](const std::string &cell) {
            if (auto found = known.find(cell); found != known.end())
                return found->second;
            if (!active.insert(cell).second)
                throw Cycle{{cell}};
            OnUnwind leave{[&] { active.erase(cell); }};
            try {
                const auto &expression = cells.at(cell);
                return known[cell] =
                           expression ? expression->evaluate(lookup) : throw int(cell.size());
            } catch (Cycle &cycle) {
                cycle.path.push_back(cell);
                throw;
            } catch (const std::out_of_range &) {
                std::throw_with_nested(SheetError("no cell " + cell));
            }
        };
        return lookup(name);
    }

    void print(std::ostream &out) const {
        for (const auto &[name, expression] : cells)
            if (expression) {
                expression->print(out << name << " = ");
                out << '\n';
            }
        out << broken_after_rollback << " broken after a rollback\n";
    }

  private:
    std::map<std::string, std::shared_ptr<Expression>> cells;
    long broken_after_rollback = 0;
};

std::string explain(std::exception_ptr problem) {
    std::ostringstream out;
    try {
        std::rethrow_exception(problem);
    } catch (const Located &located) {
        out << dynamic_cast<const SheetError &>(located).what() << " at " << located.column;
    } catch (const std::exception &error) {
        out << error.what();
        try {
            std::rethrow_if_nested(error);
        } catch (...) {
            out << ", from " << explain(std::current_exception());
        }
    } catch (Cycle cycle) {
        std::stable_sort(cycle.path.begin(), cycle.path.end(), std::greater<>());
        out << "cycle of " << cycle.path.size() << " through " << cycle.path.front();
    } catch (int length) {
        out << "empty cell " << length;
    }
    return out.str();
}

std::string cell_name(unsigned index) { return "c" + std::to_string(index); }

std::string random_formula(std::mt19937 &random, int depth) {
    unsigned choice = random() % 100;
    if (choice == 0)
        return random() % 2 ? ")" : "99999999999";
    if (choice == 1)
        return "1 2";
    if (depth == 0 || choice < 20)
        return choice % 4 ? std::to_string(random() % (2u << choice % 16))
                          : cell_name(random() % CELLS);
    std::string text = "(" + random_formula(random, depth - 1);
    text += "++--**/%?"[random() % 9];
    return text + random_formula(random, depth - 1) + ")";
}

// Threads share the sheet, and their exceptions cross to this one.
void evaluate_in_parallel(const Sheet &sheet) {
    std::atomic<long> sum = 0, largest = 0;
    std::vector<std::future<void>> tasks;
    for (unsigned index = 0; index <= CELLS; index++)
        tasks.push_back(std::async(std::launch::async, [&, index] {
            long value = sheet.value(cell_name(index)), seen = largest.load();
            sum += value;
            while (seen < value && !largest.compare_exchange_weak(seen, value)) {
            }
        }));
    for (auto &task : tasks)
        try {
            task.get();
        } catch (...) {
            std::cout << "task: " << explain(std::current_exception()) << '\n';
        }
    std::cout << "sum " << sum << ", largest " << largest << '\n';
}

void edit_at_random() {
    std::mt19937 random(2024);
    Sheet sheet;
    long streak = 0;
    double average = 0;
    for (int round = 1; round <= 4000; round++) {
        std::string name = cell_name(random() % CELLS);
        // `streak` and `average` differ on each edge into the handler.
        try {
            streak++;
            std::string formula = random_formula(random, 3);
            streak *= 2;
            average += (sheet.edit(name, formula) - average) / 16;
            streak %= 1000;
        } catch (...) {
            std::cout << name << ": " << explain(std::current_exception()) << ", " << streak << ' '
                      << average << ' ' << live_expressions() << '\n';
            streak = 0;
        }
        if (round % 500 == 0)
            evaluate_in_parallel(sheet);
    }
    std::ostringstream listing;
    sheet.print(listing);
    std::regex cell(R"(\b(c)([[:digit:]]{1,2})\b)");
    std::cout << std::regex_replace(listing.str(), cell, "$2$1");
}

} // namespace

int main() {
    edit_at_random();
    for (const char *pattern : {"(a", "[z-a]", "a{2,1}", "(a)\\2", "(?=a)(a|b)*?\\1"})
        try {
            std::cout << std::regex_search("abaab", std::regex(pattern, std::regex::icase)) << '\n';
        } catch (const std::regex_error &error) {
            std::cout << "regex error " << error.code() << '\n';
        }
    std::cout << live_expressions() << " expressions left\n";
    return live_expressions() != 0;
}
