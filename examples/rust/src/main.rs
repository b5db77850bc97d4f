//! The menu of ../../menu.c in Rust, with an item for each argument.

struct Item {
    label: String,
    next: Option<Box<Item>>,
}

#[inline(never)]
fn draw_text(text: &str, y: u32) {
    println!("{text} at {y}");
}

#[inline(never)]
fn draw_menu(first: Option<&Item>) {
    for (row, item) in (0..).zip(std::iter::successors(first, |item| item.next.as_deref())) {
        draw_text(&item.label, 30 + row * 22);
    }
}

fn main() {
    let prepend = |next, label| Some(Box::new(Item { label, next }));
    draw_menu(std::env::args().skip(1).rfold(None, prepend).as_deref());
}
