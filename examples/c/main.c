// Prints a menu with draw_menu of ../menu.c.

#include <stdio.h>

struct item {
  const char *label;
  const struct item *next;
};

void draw_menu(const struct item *item);

void draw_text(const char *text, unsigned y) { printf("%s at %u\n", text, y); }

int main(void) {
  struct item quit = {"Quit", NULL}, open = {"Open", &quit};
  draw_menu(&open);
}
