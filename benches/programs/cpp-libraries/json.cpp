// nlohmann/json: parsing, patching and CBOR, with each of the library's five exception types
// thrown through its own frames and caught by type.
#include "driver.h"
#include <nlohmann/json.hpp>

static_assert(NLOHMANN_JSON_VERSION_MAJOR == 3 && NLOHMANN_JSON_VERSION_MINOR == 11);

using nlohmann::json;

namespace {

const std::string DOCUMENT = R"({"name": "caf\u00e9 \ud83d\ude00\n", "count": 3,
  "big": 18446744073709551615, "points": [[1.5, -2e-3], [6.02e23, 0.1], [-40000, 7]],
  "flags": {"on": true, "off": false, "none": null}})";

enum Kind { NONE, PARSE, ITERATOR, TYPE, RANGE, OTHER, KINDS };

void use(const std::string &text, unsigned action) {
    Scope scope{"use"};
    const json original = json::parse(text);
    json value = original;
    value["count"] = value.at("count").get<int>() * 7;
    for (auto &point : value.at("points"))
        point.push_back(point.at(0).get<double>() * point.at(1).get<double>());
    switch (action) {
    case 0:
        value.erase(value["points"].begin());
        break;
    case 1:
        value.at("name").push_back(1);
        break;
    case 2:
        value = value.patch(json::parse(R"([{"op": "test", "path": "/count", "value": 3}])"));
        break;
    case 3:
        value = value.at(json::json_pointer("/points/" + std::to_string(below(5))));
        break;
    }
    json patch = json::diff(original, value);
    CHECK(original.patch(patch) == value);
    CHECK(json::from_cbor(json::to_cbor(value)) == value);
    std::printf("%s\n%s\n", value.flatten().dump().c_str(), patch.dump(1, ' ', true).c_str());
}

// Two of the types are caught through their base class, and told apart by dynamic_cast.
Kind attempt(const std::string &text, unsigned action) {
    try {
        try {
            use(text, action);
            return NONE;
        } catch (const json::parse_error &error) {
            std::printf("at byte %zu: %s\n", error.byte, error.what());
            return PARSE;
        } catch (const json::type_error &error) {
            std::printf("rethrowing %d\n", error.id);
            throw;
        } catch (const json::invalid_iterator &error) {
            std::puts(error.what());
            return ITERATOR;
        }
    } catch (const json::type_error &error) {
        std::puts(error.what());
        return TYPE;
    } catch (const std::exception &error) {
        std::puts(error.what());
        if (dynamic_cast<const json::out_of_range *>(&error))
            return RANGE;
        CHECK(dynamic_cast<const json::other_error *>(&error));
        return OTHER;
    }
}

} // namespace

int main() {
    int counts[KINDS] = {};
    for (int round = 0; round < 600; round++)
        counts[attempt(round % 3 ? damaged(DOCUMENT) : DOCUMENT, round % 7)]++;
    for (int count : counts) {
        CHECK(count > 0);
        std::printf("%d\n", count);
    }
}
