int tiff_read(int value);

int main(void) { return tiff_read(0); }
