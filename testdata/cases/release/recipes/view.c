int tiff_read(int value);

void view_alert(void) {}

__attribute__((constructor)) static void view_start(void) { tiff_read(0); }
