// Draws a menu below its title bar. clang -O2 leaves a multiply in the loop for each item's
// position; pegopt counts in pixels instead of rows.

enum { TITLE_HEIGHT = 30, ITEM_HEIGHT = 22 };

struct item {
  const char *label;
  const struct item *next;
};

void draw_text(const char *text, unsigned y);

void draw_menu(const struct item *item) {
  for (unsigned row = 0; item; item = item->next, row++)
    draw_text(item->label, TITLE_HEIGHT + row * ITEM_HEIGHT);
}
