const int tiff_tags[8] = {256};

int tiff_count(void) { return 8; }
