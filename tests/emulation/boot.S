/* A ROM that takes an emulated x86 from reset to 64-bit mode with all its vector registers,
 * copies the file `program` to the address PROGRAM, and calls it.
 *
 * The ROM is the last 2 MiB below 4 GiB, and its last 64 KiB, with this code, are also seen at
 * CODE. The first gigabyte of addresses is mapped onto itself, but for the last page: the ROM.
 */
#define PAGE (1 << 21)
#define CODE 0xF0000
#define PROGRAM 0x100000
#define STACK 0x90000
#define TABLES 0x1000 /* three levels of page tables, of 4 KiB each */

program:
        .incbin "program"
program_end:

        .org PAGE - 0x10000
        .code16
start:  lgdtl %cs:segments_pointer - start
        movl $TABLES + 0x1003, TABLES
        movl $TABLES + 0x2003, TABLES + 0x1000
        mov $TABLES + 0x2000, %di
        mov $0x83, %eax /* present, writable, 2 MiB */
page:   mov %eax, (%di)
        add $8, %di
        add $PAGE, %eax
        cmp $TABLES + 0x3000, %di
        jb page
        movl $(1 << 32) - PAGE + 0x83, -8(%di)
        mov $TABLES, %eax
        mov %eax, %cr3
        mov $1 << 5 | 1 << 9 | 1 << 18, %eax /* PAE, OSFXSR, OSXSAVE */
        mov %eax, %cr4
        mov $0xC0000080, %ecx /* EFER */
        rdmsr
        or $1 << 8, %eax /* long mode */
        wrmsr
        mov $1 << 31 | 1 << 1 | 1, %eax /* paging, coprocessor, protection */
        mov %eax, %cr0
        ljmpl $8, $CODE + long_mode - start

        .code64
long_mode:
        mov $0xD, %eax /* enable every kind of register that this processor has */
        xor %ecx, %ecx
        cpuid
        xor %ecx, %ecx
        xsetbv
        mov $(1 << 30) - PAGE, %esi
        mov $PROGRAM, %edi
        mov $program_end - program, %ecx
        rep movsb
        mov $STACK, %esp
        mov $PROGRAM, %eax
        call *%rax

segments:
        .quad 0, 0x00209B0000000000 /* none, and 64-bit code */
segments_pointer:
        .word 15
        .long CODE + segments - start

        .code16
        .org PAGE - 16 /* where the processor starts */
        ljmp $CODE >> 4, $0
        .org PAGE
