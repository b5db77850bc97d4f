// Small functions with exceptions, virtual tables and guarded statics.

void may_throw(int);

struct Guard {
    ~Guard();
};

struct Shape {
    Shape();
    virtual int area() const;
    virtual int sides() const;
    int size;
};

Shape::Shape() : size(1) {}
int Shape::area() const { return size * size; }
int both(const Shape *shape) { return shape->area() + shape->sides(); }
Shape *make() { return new Shape; }

void clean_up(int x) {
    Guard guard;
    may_throw(x);
}

int catch_int(int x) {
    Guard guard;
    try {
        may_throw(x);
    } catch (int) {
        return 1;
    }
    return 0;
}

int catch_all(int x) {
    Guard guard;
    try {
        may_throw(x);
    } catch (...) {
        return 1;
    }
    return 0;
}

void never_throws(int x) noexcept { may_throw(x); }
void throws(int x) { throw x; }

void write_then_call(int *p, int x) {
    *p = x;
    may_throw(x);
}

inline int shared = 2;
int use_shared() { return shared++; }

const Shape &once() {
    static Shape shape;
    return shape;
}
