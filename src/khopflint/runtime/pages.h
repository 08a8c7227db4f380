/* Blocks of memory for the kernels' arrays. */
#include <stdint.h>
#include <stdlib.h>

#define CACHE_LINE 64

/* Large blocks are mapped directly: they get huge pages, which spares most page faults and TLB
 * misses, and go back to the system when released. The sanitizer watches only malloc. */
#if defined(__linux__) && !defined(__SANITIZE_ADDRESS__)
#include <sys/mman.h>
#define HUGE_PAGE ((size_t)2 << 20)

static size_t whole_pages(size_t bytes)
{
    return (bytes + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE;
}
#endif

/* What a block of that size takes from the system. */
static size_t kh_footprint(size_t bytes)
{
#ifdef HUGE_PAGE
    if (bytes >= HUGE_PAGE / 2)
        return whole_pages(bytes);
#endif
    return bytes + CACHE_LINE;
}

static void *align_up(void *address, size_t boundary)
{
    return (char *)address + (boundary - (uintptr_t)address % boundary) % boundary;
}

/* Zeroed memory that starts on a cache line, or NULL. `handle` is for kh_release. */
static void *kh_allocate(size_t bytes, void **handle)
{
#ifdef HUGE_PAGE
    if (bytes >= HUGE_PAGE / 2) {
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
#endif
    *handle = calloc(bytes + CACHE_LINE, 1);
    return *handle ? align_up(*handle, CACHE_LINE) : NULL;
}

static void kh_release(void *handle, size_t bytes)
{
#ifdef HUGE_PAGE
    if (handle && bytes >= HUGE_PAGE / 2) {
        munmap(handle, whole_pages(bytes));
        return;
    }
#endif
    (void)bytes;
    free(handle);
}
