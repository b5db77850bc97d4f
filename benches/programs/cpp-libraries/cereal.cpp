// cereal: saving and loading through base-class pointers. The library finds each object's
// serializer by typeid and adjusts the pointer by dynamic_cast, here across a virtual base. It
// throws on a type that is not registered and on input that is cut short.
#include "driver.h"
#include <cereal/archives/portable_binary.hpp>
#include <cereal/types/map.hpp>
#include <cereal/types/polymorphic.hpp>
#include <cereal/types/string.hpp>
#include <cereal/types/vector.hpp>
#include <cereal/version.hpp>
#include <sstream>

static_assert(CEREAL_VERSION_MAJOR == 1 && CEREAL_VERSION_MINOR == 3);

// The number of nodes alive, which shows whether unwinding destroyed each exactly once.
static int alive;

struct Node {
    std::uint32_t id = 0;
    Node() { alive++; }
    virtual ~Node() { alive--; }
    void serialize(auto &archive) { archive(id); }
};
using Pointer = std::shared_ptr<Node>;

struct Label : virtual Node {
    std::string text;
    void serialize(auto &archive) { archive(cereal::virtual_base_class<Node>(this), text); }
};

struct Group : virtual Node {
    std::vector<Pointer> children;
    void serialize(auto &archive) { archive(cereal::virtual_base_class<Node>(this), children); }
};

struct Section : Label, Group {
    std::map<std::int16_t, double> weights;
    void serialize(auto &archive) {
        archive(cereal::base_class<Label>(this), cereal::base_class<Group>(this), weights);
    }
};

struct Unregistered : Label {};

CEREAL_REGISTER_TYPE(Label)
CEREAL_REGISTER_TYPE(Group)
CEREAL_REGISTER_TYPE(Section)

namespace {

Pointer grow(int depth) {
    Pointer node;
    switch (below(60) == 0 ? 3 : depth ? below(3) : 0) {
    case 0:
        node = std::make_shared<Label>();
        break;
    case 1:
        node = std::make_shared<Group>();
        break;
    case 2:
        node = std::make_shared<Section>();
        break;
    default:
        return std::make_shared<Unregistered>();
    }
    node->id = below(1000);
    if (auto label = std::dynamic_pointer_cast<Label>(node))
        label->text.assign(below(24), 'a' + node->id % 26);
    if (auto section = std::dynamic_pointer_cast<Section>(node))
        section->weights = {{-depth, node->id / 8.0}, {below(99), 0.5}};
    if (auto group = std::dynamic_pointer_cast<Group>(node)) {
        for (unsigned count = 1 + below(3); count > 0; count--)
            group->children.push_back(grow(depth - 1));
        // The archive must keep this child shared rather than copy it.
        group->children.push_back(group->children.front());
    }
    return node;
}

std::string describe(const Node &node) {
    std::string text = typeid(node).name() + std::to_string(node.id);
    if (auto *label = dynamic_cast<const Label *>(&node)) {
        // This cast goes sideways, from one base of a Section to the other.
        text += label->text + (dynamic_cast<const Group *>(label) ? "+" : "");
    }
    if (auto *group = dynamic_cast<const Group *>(&node)) {
        CHECK(group->children.front() == group->children.back());
        for (auto &child : group->children)
            text += "(" + describe(*child) + ")";
    }
    return text;
}

std::string save(const Pointer &root, bool big_endian) {
    using Options = cereal::PortableBinaryOutputArchive::Options;
    Scope scope{"save"};
    std::ostringstream stream;
    cereal::PortableBinaryOutputArchive archive(
        stream, big_endian ? Options::BigEndian() : Options::LittleEndian());
    archive(root);
    return stream.str();
}

Pointer load(const std::string &bytes) {
    Scope scope{"load"};
    std::istringstream stream(bytes);
    cereal::PortableBinaryInputArchive archive(stream);
    Pointer root;
    archive(root);
    return root;
}

} // namespace

int main() {
    int refused = 0, truncated = 0;
    for (int round = 0; round < 200; round++) {
        CHECK(alive == 0);
        Pointer root = grow(3);
        std::string bytes;
        try {
            bytes = save(root, round % 2);
        } catch (const cereal::Exception &error) {
            std::puts(error.what());
            refused++;
            continue;
        }
        CHECK(describe(*load(bytes)) == describe(*root));
        std::printf("%zu bytes: %s\n", bytes.size(), describe(*root).c_str());
        try {
            load(bytes.substr(0, below(bytes.size())));
        } catch (const std::logic_error &) {
            CHECK(!"the handler of an unrelated type ran");
        } catch (const std::runtime_error &error) {
            CHECK(typeid(error) == typeid(cereal::Exception));
            std::puts(error.what());
            truncated++;
        }
    }
    CHECK(refused > 0 && truncated > 0 && refused + truncated == 200);
}
