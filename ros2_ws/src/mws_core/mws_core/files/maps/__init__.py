"""Other stacks' map formats. Each format's module has `read(file, draft)`, which draws the map into a Draft."""
