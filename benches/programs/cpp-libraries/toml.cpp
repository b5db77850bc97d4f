// toml++: a recursive parser that reports errors by throwing, and a tree of polymorphic nodes that
// the driver walks with dynamic_cast.

// On some malformed keys, this version fails an assertion just before it would report the error.
#define TOML_ASSERT(condition) static_assert(true)

#include "driver.h"
#include <sstream>
#include <toml++/toml.h>

static_assert(TOML_LIB_MAJOR == 3 && TOML_LIB_MINOR == 3 && TOML_EXCEPTIONS);

namespace {

const std::string DOCUMENT = R"(title = "caf\u00e9\t\"quoted\"" # a comment
numbers = [1_000, -17, 0xdead_beef, 0o755, 0b1101, 6.02e23, -0.5, inf]
when = 1979-05-27T07:32:00.25-08:00
day = 2024-02-29
text = """
two \
  lines"""
[server.limits]
'literal key' = 'C:\path'
inline = { on = true, nested.deep = [[1, 2], ["a"], []] }
[[item]]
id = 1
[[item]]
id = 2
at = 23:59:58
)";

// A number that depends on the dynamic type and the contents of every node.
std::uint64_t weigh(const toml::node &node) {
    std::uint64_t sum = 1;
    if (auto *table = dynamic_cast<const toml::table *>(&node)) {
        for (auto &&[key, child] : *table)
            sum = sum * 31 + key.length() + weigh(child);
    } else if (auto *array = dynamic_cast<const toml::array *>(&node)) {
        for (auto &child : *array)
            sum = sum * 37 + weigh(child);
    } else if (typeid(node) == typeid(toml::value<std::string>)) {
        sum = node.value_or(std::string()).size();
    } else {
        // A cast of a reference throws if the node has another type.
        try {
            sum = dynamic_cast<const toml::value<std::int64_t> &>(node).get();
        } catch (const std::bad_cast &) {
            sum = static_cast<unsigned>(node.type());
        }
    }
    return sum;
}

void use(const std::string &text) {
    Scope scope{"use"};
    toml::table table = toml::parse(text);
    std::ostringstream written, others;
    written << table;
    others << toml::json_formatter(table) << toml::yaml_formatter(table);
    std::printf("%s\n%s\nweight %llu\n", written.str().c_str(), others.str().c_str(),
                static_cast<unsigned long long>(weigh(table)));
    CHECK(weigh(toml::parse(written.str())) == weigh(table));
    std::printf("id %d\n", table.at_path("item[1].id").value_or(-1));
    std::printf("line %u\n", table.at("numbers").source().begin.line);
}

} // namespace

int main() {
    int parsed = 0, malformed = 0, incomplete = 0;
    for (int round = 0; round < 800; round++) {
        try {
            use(round ? damaged(DOCUMENT) : DOCUMENT);
            parsed++;
        } catch (const toml::parse_error &error) {
            auto place = error.source().begin;
            std::printf("%u:%u: %s\n", place.line, place.column, error.what());
            malformed++;
        } catch (const std::out_of_range &error) {
            std::puts(error.what());
            incomplete++;
        }
    }
    CHECK(parsed > 0 && malformed > 0 && incomplete > 0);
    std::printf("%d parsed, %d malformed, %d incomplete\n", parsed, malformed, incomplete);
}
