// Formulas of a small spreadsheet. Whatever can go wrong is an exception.
#pragma once

#include <functional>
#include <memory>
#include <stdexcept>
#include <string>

struct SheetError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

struct Located {
    explicit Located(size_t column) : column(column) {}
    virtual ~Located() = default;
    size_t column;
};

// Catching this as `Located` has to adjust the pointer.
struct SyntaxError : SheetError, Located {
    SyntaxError(const std::string &what, size_t column) : SheetError(what), Located(column) {}
};

struct ArithmeticError : SheetError {
    using SheetError::SheetError;
};

using Lookup = std::function<long(const std::string &)>;

struct Expression {
    Expression();
    Expression(const Expression &) = delete;
    virtual ~Expression();
    virtual long evaluate(const Lookup &lookup) const = 0;
    virtual void print(std::ostream &out) const = 0;
};

std::unique_ptr<Expression> parse(const std::string &formula);

// How many expressions exist now: a cleanup that is lost or run twice shows here.
long live_expressions();
