// Asio: C++20 coroutines that suspend on channels and timers, throw across suspension points, are
// cancelled, and are destroyed while suspended. One thread runs them all and no timer expires, so
// the order of the output is fixed.

// This version of Asio does not recognize Clang's support for standard coroutines by itself.
#define ASIO_HAS_CO_AWAIT 1
#define ASIO_HAS_STD_COROUTINE 1

#include "driver.h"
#include <utility>

#include <asio/co_spawn.hpp>
#include <asio/experimental/awaitable_operators.hpp>
#include <asio/experimental/channel.hpp>
#include <asio/io_context.hpp>
#include <asio/steady_timer.hpp>
#include <asio/use_awaitable.hpp>
#include <asio/version.hpp>

static_assert(ASIO_VERSION / 100 == 1022);

using asio::awaitable, asio::use_awaitable;
using Channel = asio::experimental::channel<void(asio::error_code, unsigned)>;

namespace {

struct Rejected {
    unsigned value;
};

struct Overflow : std::runtime_error {
    using runtime_error::runtime_error;
};

int rejections, overflows, closures, cancellations, failures;

awaitable<void> yield() { co_await asio::post(co_await asio::this_coro::executor, use_awaitable); }

// The length of the Collatz sequence. Each step is a coroutine frame that an exception unwinds.
awaitable<unsigned> steps(unsigned value) {
    co_await yield();
    if (value == 53)
        throw Rejected{value};
    if (value > 500)
        throw Overflow("overflow at " + std::to_string(value));
    co_return value == 1 ? 0 : 1 + co_await steps(value % 2 ? 3 * value + 1 : value / 2);
}

awaitable<void> produce(Channel &channel) {
    Scope scope{"produce"};
    for (int count = 0; count < 120; count++)
        co_await channel.async_send({}, 1 + below(200), use_awaitable);
    channel.close();
}

awaitable<void> consume(Channel &channel, int name) {
    Scope scope{"consume"};
    for (unsigned total = 0;;) {
        try {
            unsigned value = co_await channel.async_receive(use_awaitable);
            total += co_await steps(value);
            std::printf("consumer %d took %u, total %u\n", name, value, total);
        } catch (const Rejected &rejected) {
            std::printf("consumer %d rejected %u\n", name, rejected.value);
            rejections++;
        } catch (const Overflow &error) {
            std::printf("consumer %d: %s\n", name, error.what());
            overflows++;
        } catch (const asio::system_error &error) {
            std::printf("consumer %d: %s\n", name, error.what());
            closures++;
            co_return;
        }
    }
}

awaitable<void> wait_forever() {
    Scope scope{"wait_forever"};
    asio::steady_timer timer(co_await asio::this_coro::executor, std::chrono::hours(1000));
    try {
        co_await timer.async_wait(use_awaitable);
    } catch (const asio::system_error &error) {
        cancellations += error.code() == asio::error::operation_aborted;
        throw;
    }
}

// The side that ends first cancels the timer. The last call throws out of the coroutine.
awaitable<void> race() {
    using namespace asio::experimental::awaitable_operators;
    Scope scope{"race"};
    for (unsigned value : {6, 9, 25}) {
        auto winner = co_await (steps(value) || wait_forever());
        std::printf("race of %u: %u\n", value, std::get<0>(winner));
    }
    co_await steps(255);
}

void finish(std::exception_ptr thrown) {
    try {
        if (thrown)
            std::rethrow_exception(thrown);
        std::puts("finished");
    } catch (const std::exception &error) {
        CHECK(dynamic_cast<const Overflow *>(&error));
        std::printf("failed: %s\n", error.what());
        failures++;
    }
}

} // namespace

int main() {
    asio::io_context context;
    Channel channel(context, 2);
    asio::co_spawn(context, produce(channel), finish);
    for (int name = 0; name < 3; name++)
        asio::co_spawn(context, consume(channel, name), finish);
    asio::co_spawn(context, race(), finish);
    context.run();
    CHECK(rejections > 0 && overflows > 0 && closures == 3 && cancellations == 3 && failures == 1);

    // This coroutine is still suspended when the context's destructor destroys its frame.
    context.restart();
    asio::co_spawn(context, wait_forever(), finish);
    context.poll();
    std::puts("shutting down");
}
