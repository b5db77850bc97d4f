cmake_minimum_required(VERSION 3.20)
project(menu C)

add_executable(menu main.c ../menu.c)
