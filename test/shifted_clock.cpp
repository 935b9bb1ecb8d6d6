// Preloaded into a process, shifts its wall clock by the seconds in the file $SHIFTED_CLOCK (one int64), which may
// change at any time. The machine's own clock is not touched.
//
// As in the kernel, a wait for a moment on the wall clock follows a step that comes in mid-wait. libfaketime does not
// do that, and its 0.9.10 breaks Python's time.sleep.

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

#include <atomic>

namespace {

constexpr int64_t SECOND = 1000000000;
constexpr int64_t SLICE = SECOND / 20;
volatile int64_t* shift = nullptr;

__attribute__((constructor)) void map_shift() {
    int file = open(getenv("SHIFTED_CLOCK"), O_RDONLY);
    shift = static_cast<int64_t*>(mmap(nullptr, sizeof(int64_t), PROT_READ, MAP_SHARED, file, 0));
    close(file);
}

int64_t seconds_shifted() { return shift ? *shift : 0; }

template <typename Function>
Function* original(const char* name) {
    // On x86-64, dlsym may find the condition variables of glibc 2.2.
    void* current = dlvsym(RTLD_NEXT, name, "GLIBC_2.3.2");
    return reinterpret_cast<Function*>(current ? current : dlsym(RTLD_NEXT, name));
}

int real_clock(clockid_t clock, timespec* now) {
    static auto read_clock = original<int(clockid_t, timespec*)>("clock_gettime");
    return read_clock(clock, now);
}

// A condition variable does not tell its clock, but no monotonic clock has run for thirty years.
bool on_wall_clock(const timespec* deadline) { return deadline->tv_sec > 1000000000 && deadline->tv_sec < 9000000000; }

// The nanoseconds until `deadline` on the shifted clock.
int64_t left_until(const timespec* deadline) {
    timespec now;
    real_clock(CLOCK_REALTIME, &now);
    return (deadline->tv_sec - seconds_shifted() - now.tv_sec) * SECOND + deadline->tv_nsec - now.tv_nsec;
}

// The moment on the real clock at which to look at the shifted one again.
timespec next_look(const timespec* deadline) {
    int64_t left = left_until(deadline);
    timespec now;
    real_clock(CLOCK_REALTIME, &now);
    int64_t end = now.tv_sec * SECOND + now.tv_nsec + (left < SLICE ? left : SLICE);
    return {end / SECOND, end % SECOND};
}

// `wait` returns 0 or an error number.
template <typename Wait>
int wait_in_slices(const timespec* deadline, Wait wait) {
    if (!on_wall_clock(deadline)) return wait(deadline);
    int error;
    do {
        timespec look = next_look(deadline);
        error = wait(&look);
    } while (error == ETIMEDOUT && left_until(deadline) > 0);
    return error;
}

// How often a condition variable was signalled. Two that share a counter only wake each other needlessly.
std::atomic<unsigned>& signals_of(pthread_cond_t* condition) {
    static std::atomic<unsigned> counters[65521];
    return counters[reinterpret_cast<uintptr_t>(condition) % 65521];
}

}  // namespace

extern "C" {

int clock_gettime(clockid_t clock, timespec* now) noexcept {
    int status = real_clock(clock, now);
    if (status == 0 && (clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE)) now->tv_sec += seconds_shifted();
    return status;
}

int gettimeofday(timeval* now, void*) noexcept {
    timespec exact;
    clock_gettime(CLOCK_REALTIME, &exact);
    *now = {exact.tv_sec, exact.tv_nsec / 1000};
    return 0;
}

int pthread_cond_signal(pthread_cond_t* condition) noexcept {
    static auto signal = original<int(pthread_cond_t*)>("pthread_cond_signal");
    ++signals_of(condition);
    return signal(condition);
}

int pthread_cond_broadcast(pthread_cond_t* condition) noexcept {
    static auto broadcast = original<int(pthread_cond_t*)>("pthread_cond_broadcast");
    ++signals_of(condition);
    return broadcast(condition);
}

int pthread_cond_timedwait(pthread_cond_t* condition, pthread_mutex_t* mutex, const timespec* deadline) {
    static auto wait = original<int(pthread_cond_t*, pthread_mutex_t*, const timespec*)>("pthread_cond_timedwait");
    // Returning after each slice would let the caller work its deadline out anew, and so hide a step. A signal that
    // came between two slices is told by the count.
    unsigned signals = signals_of(condition);
    return wait_in_slices(deadline, [&](const timespec* until) {
        return signals_of(condition) == signals ? wait(condition, mutex, until) : 0;
    });
}

int pthread_mutex_timedlock(pthread_mutex_t* mutex, const timespec* deadline) noexcept {
    static auto lock = original<int(pthread_mutex_t*, const timespec*)>("pthread_mutex_timedlock");
    return wait_in_slices(deadline, [&](const timespec* until) { return lock(mutex, until); });
}

int sem_timedwait(sem_t* semaphore, const timespec* deadline) {
    static auto wait = original<int(sem_t*, const timespec*)>("sem_timedwait");
    errno = wait_in_slices(deadline, [&](const timespec* until) { return wait(semaphore, until) ? errno : 0; });
    return errno ? -1 : 0;
}

}  // extern "C"
