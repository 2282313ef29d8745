"""Running C on emulated boards: a Cortex-M4 in QEMU, and an Arduino Uno's AVR in simavr.

A program defines ``void run(void)``, and calls ``SHOW(variable)`` to send back its bytes.
"""

import re
import shutil
import subprocess
from typing import NamedTuple

import pytest

from tests.plugins.realization.c_export.compiler import STRICT, build

# As in an Arduino build, the linker drops what is never called.
_SECTIONS = ["-ffunction-sections", "-fdata-sections"]
BOARD_H = """
#ifdef __cplusplus
extern "C" {
#endif
void run(void);
void show(const void *bytes, unsigned size);
#ifdef __cplusplus
}
#endif
#define SHOW(x) show(&(x), sizeof(x))
"""
_SHOW = """
#include "board.h"
void show(const void *bytes, unsigned size)
{
    for (const unsigned char *byte = bytes; size--; byte++) {
        const char *digits = "0123456789abcdef";
        const char text[] = {'<', digits[*byte >> 4], digits[*byte & 15], '>', '\\n', 0};
        put(text);
    }
}
"""
_CORTEX = """
#include "board.h"
static void semihost(int operation, const void *argument)
{
    register int r0 __asm__("r0") = operation;
    register const void *r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
}
static void put(const char *text) { semihost(0x04, text); }
static void reset(void)
{
    *(volatile unsigned *)0xE000ED88 |= 0xFu << 20; /* switch the FPU on */
    __asm__ volatile("dsb; isb");
    run();
    put("finished\\n");
    semihost(0x18, (void *)0x20026); /* exit */
}
__attribute__((section(".vectors"), used))
const struct { unsigned stack; void (*start)(void); } vectors = {0x20400000, reset};
"""
_AVR = """
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include "board.h"
static void put(const char *text)
{
    for (; *text; text++) {
        while (!(UCSR0A & (1 << UDRE0))) {}
        UDR0 = *text;
    }
}
int main(void)
{
    UCSR0B = 1 << TXEN0;
    run();
    put("finished\\n");
    cli(); /* simavr ends when nothing can wake the processor */
    sleep_enable();
    sleep_cpu();
}
"""


class Board(NamedTuple):
    prefix: str
    flags: str
    link_flags: str
    start: str
    emulator: str

    def compile(self, folder, file, *flags):
        """Compile C99, or C++11 as a sketch is, with every warning an error."""
        driver, standard = ("g++", "c++11") if file.endswith(".cpp") else ("gcc", "c99")
        options = [*self.flags.split(), f"-std={standard}", *STRICT, *_SECTIONS, *flags]
        build(folder, self.prefix + driver, *options, "-c", file, "-o", f"{file}.o")
        return f"{file}.o"

    def run(self, folder, files, *flags):
        """Build these files of the folder, run them, and return the bytes that they showed."""
        emulator = self.emulator.split()
        if not shutil.which(emulator[0]):
            pytest.skip(f"there is no {emulator[0]} to run the exported code")
        (folder / "board.h").write_text(BOARD_H)
        (folder / "board.c").write_text(self.start + _SHOW)
        objects = [self.compile(folder, file, *flags) for file in files]
        options = f"{self.flags} {self.link_flags} -Wl,--gc-sections -std=gnu99".split()
        build(folder, self.prefix + "gcc", *options, "board.c", *objects, "-o", "firmware.elf")
        done = subprocess.run(
            [*emulator, "firmware.elf"],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=120,
        )
        printed = done.stdout + done.stderr
        assert "finished" in printed, printed[-1000:]
        return bytes.fromhex("".join(re.findall(r"<(\w\w)>", printed)))


BOARDS = {
    "cortex-m4": Board(
        prefix="arm-none-eabi-",
        flags="-mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16 -O2 -fno-exceptions",
        link_flags="-nostartfiles -Wl,--section-start=.vectors=0 -Wl,--entry=vectors",
        start=_CORTEX,
        emulator="qemu-system-arm -M mps2-an386 -display none -monitor none -serial none "
        "-nic none -semihosting -kernel",
    ),
    "avr": Board(
        prefix="avr-",
        flags="-mmcu=atmega328p -Os",
        link_flags="",
        start=_AVR,
        emulator="simavr -m atmega328p -f 16000000",
    ),
}
