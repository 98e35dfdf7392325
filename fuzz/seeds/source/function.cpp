int area(int side) : a{1}, b(2) { /* } */ return "\"}"[0] + '}'; } // end
