/* Blocks of memory for the kernels' arrays. */
#include <stdint.h>
#include <stdlib.h>

#define CACHE_LINE 64

/* Large blocks come directly from mmap, so that they go back to the system when released. With
 * malloc they would stay in the heap of their thread, where the budget does not count them. The
 * largest blocks get huge pages, which spares most page faults and TLB misses. Nothing is mapped
 * under the address sanitizer, which watches only malloc. */
#if defined(__linux__) && !defined(__SANITIZE_ADDRESS__)
#include <sys/mman.h>
#include <unistd.h>
#define HUGE_PAGE ((size_t)2 << 20)
/* The sizes from which a block is mapped, and from which it gets huge pages. The first is glibc's
 * initial mmap threshold, which glibc raises whenever the program frees a larger block. */
#define MAPPED ((size_t)128 << 10)
#define MAPPED_HUGE (HUGE_PAGE / 2)

static size_t whole_pages(size_t bytes)
{
    size_t page = bytes >= MAPPED_HUGE ? HUGE_PAGE : (size_t)sysconf(_SC_PAGESIZE);
    return (bytes + page - 1) / page * page;
}
#endif

/* The bytes that a block of this size takes from the system, with its padding. */
static size_t kh_footprint(size_t bytes)
{
#ifdef MAPPED
    if (bytes >= MAPPED)
        return whole_pages(bytes);
#endif
    return bytes + CACHE_LINE;
}

static void *align_up(void *address, size_t boundary)
{
    return (char *)address + (boundary - (uintptr_t)address % boundary) % boundary;
}

/* A zeroed block that starts on a cache line, or NULL if there is no memory for it. `handle`
 * receives the pointer that kh_release needs to free the block. */
static void *kh_allocate(size_t bytes, void **handle)
{
#ifdef MAPPED
    if (bytes >= MAPPED_HUGE) {
        size_t size = whole_pages(bytes);
        char *map = mmap(NULL, size + HUGE_PAGE, PROT_READ | PROT_WRITE,
                         MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (map == MAP_FAILED)
            return *handle = NULL;
        char *start = align_up(map, HUGE_PAGE);
        if (start > map)
            munmap(map, start - map);
        munmap(start + size, map + HUGE_PAGE - start);
        madvise(start, size, MADV_HUGEPAGE);
        return *handle = start;
    }
    if (bytes >= MAPPED) { /* MAP_POPULATE fills in all pages at the price of one fault. */
        void *map = mmap(NULL, whole_pages(bytes), PROT_READ | PROT_WRITE,
                         MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);
        return *handle = map == MAP_FAILED ? NULL : map;
    }
#endif
    *handle = calloc(bytes + CACHE_LINE, 1);
    return *handle ? align_up(*handle, CACHE_LINE) : NULL;
}

static void kh_release(void *handle, size_t bytes)
{
#ifdef MAPPED
    if (handle && bytes >= MAPPED) {
        munmap(handle, whole_pages(bytes));
        return;
    }
#endif
    (void)bytes;
    free(handle);
}
