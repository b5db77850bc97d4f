/* SQLite: run each script named on the command line, in order, against one database file.
 * A statement that follows the comment "-- fails" must fail, and no other may. */
#include <sqlite3.h>
#include <stdio.h>
#include <string.h>

static void print_row(sqlite3_stmt *statement) {
    for (int i = 0; i < sqlite3_column_count(statement); i++) {
        int type = sqlite3_column_type(statement, i);
        const char *text = (const char *)sqlite3_column_text(statement, i);
        printf("%s%c:%s", i ? " " : "", "?ifsbn"[type], text ? text : "");
    }
    printf("\n");
}

/* Returns whether the statement ended as the script expects. */
static int execute(sqlite3 *database, const char *sql) {
    sqlite3_stmt *statement;
    int status = sqlite3_prepare_v2(database, sql, -1, &statement, NULL);
    if (status == SQLITE_OK)
        while ((status = sqlite3_step(statement)) == SQLITE_ROW)
            print_row(statement);
    int failed = status != SQLITE_DONE, expected = strstr(sql, "-- fails") != NULL;
    if (failed)
        fprintf(expected ? stdout : stderr, "error: %s\n", sqlite3_errmsg(database));
    sqlite3_finalize(statement);
    printf("-- %d changes so far\n", sqlite3_total_changes(database));
    return failed == expected;
}

static int run_script(sqlite3 *database, const char *path) {
    FILE *file = fopen(path, "r");
    if (!file) {
        perror(path);
        return 0;
    }
    char sql[1 << 14] = "";
    size_t length = 0;
    while (length + 1 < sizeof sql && fgets(sql + length, sizeof sql - length, file)) {
        length = strlen(sql);
        if (sqlite3_complete(sql)) {
            if (!execute(database, sql))
                break;
            length = 0;
        }
    }
    fclose(file);
    if (length)
        fprintf(stderr, "%s: stopped at:\n%s", path, sql);
    return length == 0;
}

int main(int argc, char **argv) {
    sqlite3 *database;
    if (sqlite3_open("workload.db", &database) != SQLITE_OK)
        return 1;
    for (int i = 1; i < argc; i++)
        if (!run_script(database, argv[i]))
            return 1;
    return sqlite3_close(database);
}
