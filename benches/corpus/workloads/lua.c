/* Lua: run each script named on the command line in a state of its own. */
#include <lauxlib.h>
#include <lua.h>
#include <lualib.h>
#include <stdio.h>

int main(int argc, char **argv) {
    for (int i = 1; i < argc; i++) {
        lua_State *state = luaL_newstate();
        luaL_openlibs(state);
        /* Reading standard input keeps the script's path out of the messages that it prints. */
        if (!freopen(argv[i], "r", stdin)) {
            perror(argv[i]);
            return 1;
        }
        if (luaL_dofile(state, NULL)) {
            fprintf(stderr, "%s: %s\n", argv[i], lua_tostring(state, -1));
            return 1;
        }
        lua_close(state);
    }
}
