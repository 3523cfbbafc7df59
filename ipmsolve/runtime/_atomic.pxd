# Sequentially consistent operations on an int that threads share, and three ways to let time pass.
cdef extern from * nogil:
    """
    #ifndef IPMSOLVE_LOAD
    #if defined(__GNUC__) || defined(__clang__)
    #define IPMSOLVE_LOAD(p) __atomic_load_n(p, __ATOMIC_SEQ_CST)
    #define IPMSOLVE_EXCHANGE(p, value) __atomic_exchange_n(p, value, __ATOMIC_SEQ_CST)
    #define IPMSOLVE_FETCH_ADD(p, value) __atomic_fetch_add(p, value, __ATOMIC_SEQ_CST)
    #else
    #include <intrin.h>
    #define IPMSOLVE_LOAD(p) _InterlockedOr((volatile long*)(p), 0)
    #define IPMSOLVE_EXCHANGE(p, value) _InterlockedExchange((volatile long*)(p), value)
    #define IPMSOLVE_FETCH_ADD(p, value) _InterlockedExchangeAdd((volatile long*)(p), value)
    #endif
    #if defined(_WIN32)
    #define WIN32_LEAN_AND_MEAN
    #define NOMINMAX
    #include <windows.h>
    #define IPMSOLVE_PAUSE() YieldProcessor()
    #define IPMSOLVE_YIELD() SwitchToThread()
    #define IPMSOLVE_NAP() Sleep(0)
    #else
    #include <sched.h>
    #include <time.h>
    #if defined(__x86_64__) || defined(__i386__)
    #define IPMSOLVE_PAUSE() __builtin_ia32_pause()
    #elif defined(__aarch64__)
    #define IPMSOLVE_PAUSE() __asm__ volatile("isb")
    #else
    #define IPMSOLVE_PAUSE()
    #endif
    #define IPMSOLVE_YIELD() sched_yield()
    #define IPMSOLVE_NAP() nanosleep(&(struct timespec){0, 20000}, NULL)
    #endif
    #endif
    """
    int load "IPMSOLVE_LOAD"(int* shared) noexcept
    int exchange "IPMSOLVE_EXCHANGE"(int* shared, int value) noexcept  # both return the old value
    int fetch_add "IPMSOLVE_FETCH_ADD"(int* shared, int value) noexcept
    void pause "IPMSOLVE_PAUSE"() noexcept  # some tens of cycles
    void give_way "IPMSOLVE_YIELD"() noexcept  # to any thread that wants the core
    void nap "IPMSOLVE_NAP"() noexcept  # the shortest sleep

cdef enum:
    # A waiting thread looks this often between pauses, for some 10 µs, and then this often between offers of its core.
    PAUSES = 500
    OFFERS = 500


cdef inline void back_off(int* looks) noexcept nogil:
    """Wait before the next look at what another thread is to do: the longer, the more `looks` there have been."""
    if looks[0] >= PAUSES + OFFERS:
        nap()
        return
    if looks[0] < PAUSES:
        pause()
    else:
        give_way()
    looks[0] += 1
