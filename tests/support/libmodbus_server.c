/* A libmodbus server for tests; libmodbus.py starts it and gives it orders on standard input.
 *
 *   server tcp PORT | server rtu+tcp PORT | server rtu LINK_TO_PSEUDO_TERMINAL
 *
 * Each request is appended to the file "requests" as: unit, function, address, count, connection, time.
 */
#define _GNU_SOURCE
#include <fcntl.h>
#include <modbus/modbus.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/select.h>
#include <sys/socket.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

enum { SIZE = 65536, SILENT = -1 };

static modbus_mapping_t *units[256];
static int unit_fault[256];         /* an exception code, or SILENT */
static unsigned char lacking[SIZE]; /* addresses that no table has */
static int late_ms, max_clients = FD_SETSIZE, clients, connections, connection_of[FD_SETSIZE];

static modbus_mapping_t *unit(int id) {
    if (!units[id]) units[id] = modbus_mapping_new(SIZE, SIZE, SIZE, SIZE);
    return units[id];
}

static int number(void) { return atoi(strtok(NULL, " \n")); }

static void obey(void) {
    static char *line;
    static size_t size;
    if (getline(&line, &size, stdin) < 0) exit(0);
    char *order = strtok(line, " \n"), *word;
    if (!strcmp(order, "set")) {
        modbus_mapping_t *map = unit(number());
        int function = number();
        for (int address = number(); (word = strtok(NULL, " \n")); address++) {
            if (function == 1) map->tab_bits[address] = atoi(word);
            if (function == 2) map->tab_input_bits[address] = atoi(word);
            if (function == 3) map->tab_registers[address] = atoi(word);
            if (function == 4) map->tab_input_registers[address] = atoi(word);
        }
    } else if (!strcmp(order, "lack")) {
        int address = number();
        lacking[address] = number();
    } else if (!strcmp(order, "fault")) {
        int id = number();
        unit_fault[id] = number();
    } else if (!strcmp(order, "late")) {
        late_ms = number();
    } else if (!strcmp(order, "limit")) {
        max_clients = number();
    }
    printf("ok %d\n", clients);
}

/* Returns 0 once the client has gone. */
static int answer(modbus_t *modbus, int client, FILE *record) {
    uint8_t request[MODBUS_MAX_ADU_LENGTH];
    modbus_set_socket(modbus, client);
    int length = modbus_receive(modbus, request);
    if (length <= 0) return length == 0;
    uint8_t *pdu = request + modbus_get_header_length(modbus);
    int id = pdu[-1], address = pdu[1] << 8 | pdu[2], count = pdu[3] << 8 | pdu[4], fault = unit_fault[id];
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    fprintf(record, "%d %d %d %d %d %ld.%09ld\n", id, pdu[0], address, count, connection_of[client], now.tv_sec,
            now.tv_nsec);
    if (!fault && address + count <= SIZE && memchr(lacking + address, 1, count))
        fault = MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS;
    if (late_ms) usleep(late_ms * 1000);
    late_ms = 0;
    if (fault > 0) modbus_reply_exception(modbus, request, fault);
    if (fault == 0) modbus_reply(modbus, request, length, unit(id));
    return 1;
}

static int open_terminal(const char *link) {
    int master = posix_openpt(O_RDWR | O_NOCTTY);
    struct termios mode;
    if (master < 0 || grantpt(master) || unlockpt(master)) return -1;
    int slave = open(ptsname(master), O_RDWR | O_NOCTTY); /* held open, so that clients can come and go */
    tcgetattr(slave, &mode);
    cfmakeraw(&mode);
    tcsetattr(slave, TCSANOW, &mode);
    unlink(link);
    return symlink(ptsname(master), link) ? -1 : master;
}

int main(int argc, char **argv) {
    if (argc != 3) return 2;
    signal(SIGPIPE, SIG_IGN);
    FILE *record = fopen("requests", "a");
    setlinebuf(record);
    setlinebuf(stdout);
    int serial = !strcmp(argv[1], "rtu"), on = 1;
    modbus_t *tcp = modbus_new_tcp("127.0.0.1", atoi(argv[2])), *rtu = modbus_new_rtu("unused", 19200, 'N', 8, 1);
    modbus_t *modbus = strcmp(argv[1], "tcp") ? rtu : tcp;
    modbus_set_slave(rtu, 1);
    int first = serial ? open_terminal(argv[2]) : modbus_tcp_listen(tcp, 64);
    if (first < 0) return perror(argv[2]), 1;
    fd_set watched;
    FD_ZERO(&watched);
    FD_SET(0, &watched);
    FD_SET(first, &watched);
    puts("ready");
    for (int last = first;;) {
        fd_set ready = watched;
        if (select(last + 1, &ready, NULL, NULL, NULL) < 0) continue;
        for (int client = last; client > first; client--) {
            if (FD_ISSET(client, &ready) && !answer(modbus, client, record)) {
                close(client);
                FD_CLR(client, &watched);
                clients--;
            }
        }
        if (FD_ISSET(first, &ready) && serial) {
            answer(modbus, first, record);
        } else if (FD_ISSET(first, &ready)) {
            int client = accept(first, NULL, NULL);
            if (client >= 0 && clients < max_clients) {
                setsockopt(client, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
                FD_SET(client, &watched);
                connection_of[client] = ++connections;
                clients++;
                if (client > last) last = client;
            } else {
                close(client);
            }
        }
        if (FD_ISSET(0, &ready)) obey();
    }
}
