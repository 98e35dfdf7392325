const int tiff_tags[4] = {256};
