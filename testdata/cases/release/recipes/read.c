#include <stdlib.h>

int tiff_errors;
void view_alert(void);

int swap_bytes(int value) { return value >> 8 | (value & 0xff) << 8; }

int tiff_read(int value) {
    if (value < 0) {
        tiff_errors++;
        view_alert();
        exit(1);
    }
    return swap_bytes(value);
}
