#include "expression.h"

#include <atomic>
#include <ostream>
#include <regex>
#include <variant>
#include <vector>

namespace {

std::atomic<long> live;

using Node = std::unique_ptr<Expression>;

struct Leaf final : Expression {
    explicit Leaf(std::variant<long, std::string> content) : content(std::move(content)) {}

    long evaluate(const Lookup &lookup) const override {
        if (auto *name = std::get_if<std::string>(&content))
            return lookup(*name);
        return std::get<long>(content);
    }

    void print(std::ostream &out) const override {
        std::visit([&](const auto &value) { out << value; }, content);
    }

    std::variant<long, std::string> content;
};

struct Binary final : Expression {
    Binary(char op, Node left, Node right)
        : op(op), left(std::move(left)), right(std::move(right)) {
        // Throwing here has to destroy the members and the base, and free the storage.
        if (op == '?' && dynamic_cast<Leaf *>(this->left.get()) &&
            dynamic_cast<Leaf *>(this->right.get()))
            throw std::invalid_argument("trivial fallback");
    }

    long evaluate(const Lookup &lookup) const override {
        if (op == '?') {
            try {
                return left->evaluate(lookup);
            } catch (const ArithmeticError &) {
                return right->evaluate(lookup);
            }
        }
        long a = left->evaluate(lookup), b = right->evaluate(lookup);
        int result;
        switch (op) {
        case '+':
            return __builtin_add_overflow(a, b, &result) ? throw ArithmeticError("sum") : result;
        case '-':
            return __builtin_sub_overflow(a, b, &result) ? throw ArithmeticError("gap") : result;
        case '*':
            return __builtin_mul_overflow(a, b, &result) ? throw ArithmeticError("size") : result;
        default:
            if (b == 0)
                throw ArithmeticError("division by zero");
            return op == '/' ? a / b : a % b;
        }
    }

    void print(std::ostream &out) const override {
        left->print(out << '(');
        right->print(out << op);
        out << ')';
    }

    char op;
    Node left, right;
};

class Parser {
  public:
    explicit Parser(const std::string &formula) {
        static const std::regex token(R"(\d+|[a-z]\w*|\S)");
        for (std::sregex_iterator match(formula.begin(), formula.end(), token), end;
             match != end; ++match)
            tokens.push_back({match->str(), size_t(match->position())});
        tokens.push_back({"$", formula.size()});
    }

    Node until(const char *closer) {
        Node result = binary(0);
        if (tokens.at(next).text != closer)
            throw SyntaxError(std::string("expected ") + closer, tokens[next].column);
        next++;
        return result;
    }

  private:
    Node binary(size_t level) {
        static const std::vector<std::string> levels = {"?", "+-", "*/%"};
        if (level == levels.size())
            return operand();
        Node left = binary(level + 1);
        while (levels[level].find(tokens.at(next).text) != std::string::npos) {
            char op = tokens[next++].text[0];
            left = std::make_unique<Binary>(op, std::move(left), binary(level + 1));
        }
        return left;
    }

    Node operand() {
        const auto &[text, column] = tokens.at(next++);
        if (text == "(")
            return until(")");
        if (std::isalpha(text[0]))
            return std::make_unique<Leaf>(text);
        try {
            return std::make_unique<Leaf>(long(std::stoi(text)));
        } catch (const std::out_of_range &) {
            throw ArithmeticError("literal too large");
        } catch (const std::logic_error &) {
            throw SyntaxError("unexpected " + text, column);
        }
    }

    struct Token {
        std::string text;
        size_t column;
    };
    std::vector<Token> tokens;
    size_t next = 0;
};

} // namespace

Expression::Expression() { live.fetch_add(1, std::memory_order_relaxed); }

Expression::~Expression() { live.fetch_sub(1, std::memory_order_acq_rel); }

long live_expressions() { return live.load(std::memory_order_acquire); }

Node parse(const std::string &formula) { return Parser(formula).until("$"); }
