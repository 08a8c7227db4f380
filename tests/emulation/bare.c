/* What check.c needs in place of an operating system and a C library, in the Bochs emulator.
 * EXPECTED is its one argument.
 */
#include <stddef.h>

#define CONSOLE 0xE9
#define POWER 0x8900

int main(int argc, char **argv);

static void send(int port, const char *bytes, size_t count)
{
    while (count--)
        __asm__ volatile("outb %0, %w1" : : "a"(*bytes++), "d"(port));
}

__attribute__((section(".entry"))) void _start(void)
{
    __builtin_cpu_init();
    main(2, (char *[]){"check", EXPECTED, NULL});
    send(POWER, "Shutdown", 8);
}

long write(int descriptor, const void *bytes, size_t count)
{
    (void)descriptor;
    send(CONSOLE, bytes, count);
    return count;
}

char *getenv(const char *name)
{
    (void)name;
    return NULL;
}

size_t strlen(const char *text)
{
    size_t length = 0;
    while (text[length])
        length++;
    return length;
}

int strcmp(const char *a, const char *b)
{
    while (*a && *a == *b)
        a++, b++;
    return (unsigned char)*a - (unsigned char)*b;
}

void *memcpy(void *to, const void *from, size_t count)
{
    while (count--)
        ((char *)to)[count] = ((const char *)from)[count];
    return to;
}

void *memset(void *to, int byte, size_t count)
{
    while (count--)
        ((char *)to)[count] = byte;
    return to;
}
