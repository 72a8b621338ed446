namespace std {
template <class R, class...> struct coroutine_traits { using promise_type = R::promise_type; };
template <class = void> struct coroutine_handle {
    coroutine_handle() = default;
    template <class P> coroutine_handle(coroutine_handle<P>) noexcept;
    static coroutine_handle from_address(void *) noexcept;
};
}
struct Ready {
    bool await_ready() noexcept;
    void await_suspend(std::coroutine_handle<>) noexcept;
    int await_resume() noexcept;
};
struct Task {
    struct promise_type {
        Task get_return_object();
        Ready initial_suspend();
        Ready final_suspend() noexcept;
        Ready yield_value(int);
        void return_value(int);
        void unhandled_exception();
    };
    Ready operator co_await();
    int operator<=>(int) const;
};
Task count(Task other, int n) {
    co_yield (n) * co_await other + 1;
    co_yield {n};
    co_return other <=> n << 1 < 0;
}
