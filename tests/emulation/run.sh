#!/bin/sh
# Runs check.c and check_runs.c on this processor, and on emulated ones with the instruction sets
# that it may lack. The second needs a C library, so its AVX-512 version runs only on a processor
# that has it.
#
#     run.sh [native] [neon] [avx512] [avx512ifma]      by default, all of them
#
# It is for x86-64 Linux. On Debian it needs the packages gcc, gcc-aarch64-linux-gnu,
# libc6-dev-arm64-cross, qemu-user, bochs and bochs-term.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
simd=$here/../../src/khopflint/multimodular
pointwise=$here/../../src/khopflint/engines/generator/pointwise
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# compile COMPILER OPTION...: the program `check`, optimised as setup.py does it.
compile() {
    options="-O3 -fwrapv -fno-stack-protector -U_FORTIFY_SOURCE -Wall -Wextra"
    [ -f "simd-$1.o" ] || "$1" $options -c "$simd/simd.c" -o "simd-$1.o"
    "$@" $options -static -I"$simd" "$here/check.c" "simd-$1.o" -lgcc -o check
}

# compile_runs COMPILER: the program `check_runs`.
compile_runs() {
    "$1" -O3 -fwrapv -ffp-contract=off -Wall -Wextra -static -I"$simd" -I"$pointwise" \
        "$here/check_runs.c" "$pointwise/runs.c" -o check_runs
}

# in_bochs MODEL SET: QEMU has no AVX-512, and Bochs runs only whole machines. So the program is
# put into the ROM of one, with boot.S.
in_bochs() {
    echo 'SECTIONS { .all 0x100000 : { *(.entry) *(.text* .rodata* .data* .bss*) }
                     /DISCARD/ : { *(.eh_frame .note*) } }' >layout
    gcc -ffreestanding -fno-stack-protector -DEXPECTED="\"$2\"" -c "$here/bare.c"
    compile gcc -nostdlib bare.o -Wl,-T,layout,--build-id=none,--no-warn-rwx-segments
    objcopy -O binary check program
    gcc -nostdlib -static -Wl,-Ttext=0,-e0,--oformat=binary,--build-id=none "$here/boot.S" -o rom
    cat >machine <<END
cpu: model=$1, reset_on_triple_fault=0
megs: 64
romimage: file=rom
display_library: term
speaker: enabled=0
sound: driver=dummy
port_e9_hack: enabled=1
log: log
panic: action=fatal
END
    # Debian's Bochs starts in its debugger, and its status says nothing.
    echo continue | TERM=dumb timeout 600 bochs -q -f machine >output 2>errors || true
    sed -n '/^<bochs:1>/,$p' output | grep -v '^[<(]' || true
    grep -qx passed output || { tail -n 4 errors >&2; exit 1; }
}

[ $# -gt 0 ] || set -- native neon avx512 avx512ifma
for target; do
    echo "== $target"
    case $target in
    native)
        compile gcc; ./check
        compile_runs gcc
        ./check_runs portable $(grep -m1 flags /proc/cpuinfo | grep -wo 'avx2\|avx512f') ;;
    neon)
        compile aarch64-linux-gnu-gcc; qemu-aarch64 ./check neon
        compile_runs aarch64-linux-gnu-gcc; qemu-aarch64 ./check_runs neon portable ;;
    avx512) in_bochs corei7_skylake_x avx512 ;;
    avx512ifma) in_bochs tigerlake avx512ifma ;;
    *) echo "$target is unknown; give native, neon, avx512 or avx512ifma" >&2; exit 2 ;;
    esac
done
