VPATH = ..

menu: menu.o main.o
