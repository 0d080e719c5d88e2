#include "port/uart.h"

#include <errno.h>
#include <fcntl.h>
#include <libserialport.h>
#include <limits.h>
#include <linux/serial.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include "base/alloc.h"
#include "port/node.h"

#define BAUD_TOLERANCE_PERCENT 3
#define RS485_MODE (SER_RS485_ENABLED | SER_RS485_RTS_ON_SEND | SER_RS485_RTS_AFTER_SEND)
#define RS485_ADVICE                                                                               \
    "use 'direction: adapter' if the adapter switches by itself, as USB ones do, or else "         \
    "'direction: rts'"

struct uart {
    struct sp_port *port;
    int fd;
    bool changed_rs485;
    struct serial_rs485 former_rs485;
};

static const enum sp_parity parities[] = {
    [PARITY_NONE] = SP_PARITY_NONE, [PARITY_ODD] = SP_PARITY_ODD, [PARITY_EVEN] = SP_PARITY_EVEN};

/* sp_open() takes no lock and changes the line settings at once. So the lock is taken first, on a
 * descriptor of our own, which then replaces the library's. */
static bool open_locked(struct uart *uart, const char *device, struct error *error)
{
    char node[PATH_MAX];

    if (!realpath(device, node)) {
        node_explain(device, errno, error);
        return false;
    }
    if (sp_get_port_by_name(node, &uart->port) != SP_OK) {
        node_explain(device, ENOTTY, error);
        return false;
    }

    pid_t holder = node_lock_holder(NODE_LOCK_DIRECTORY, node);
    if (holder)
        return error_set(error, "%s is busy: another program has locked it; 'ps %d' names it",
                         device, holder);

    int fd = node_open(device, error);
    if (fd < 0)
        return false;
    bool opened = sp_open(uart->port, SP_MODE_READ_WRITE) == SP_OK &&
                  sp_get_port_handle(uart->port, &uart->fd) == SP_OK &&
                  dup3(fd, uart->fd, O_CLOEXEC) >= 0 && ioctl(fd, TIOCEXCL) == 0;
    if (!opened)
        node_explain(device, errno, error);
    close(fd);
    return opened;
}

static bool adjust_terminal(int fd, const struct link_settings *settings)
{
    struct termios terminal;

    if (tcgetattr(fd, &terminal) < 0)
        return false;
    /* With the library's 0, a read could not tell "nothing yet" from a hang-up. */
    terminal.c_cc[VMIN] = 1;
    /* Dropping RTS at close would leave such a transmitter on, jamming the bus. */
    if (settings->direction == DIRECTION_RTS && settings->rts_on_send == RTS_LOW)
        terminal.c_cflag &= ~(tcflag_t)HUPCL;
    /* The library puts this flag in the wrong field, so it can neither set nor clear it. */
    tcflag_t flow = settings->line.flow == FLOW_RTSCTS ? CRTSCTS : 0;
    terminal.c_cflag = (terminal.c_cflag & ~CRTSCTS) | flow;
    return tcsetattr(fd, TCSANOW, &terminal) == 0 && tcgetattr(fd, &terminal) == 0 &&
           (terminal.c_cflag & CRTSCTS) == flow;
}

/* An FTDI adapter otherwise sits on each reply for up to 16 ms. Drivers are free to refuse. */
static void ask_for_low_latency(int fd)
{
    struct serial_struct serial;

    if (ioctl(fd, TIOCGSERIAL, &serial) == 0) {
        serial.flags |= (int)ASYNC_LOW_LATENCY;
        ioctl(fd, TIOCSSERIAL, &serial);
    }
}

/* A driver that cannot do something says so only by leaving it out. */
static bool has_taken(const struct sp_port_config *config, const struct line_settings *line)
{
    int baud = 0, data_bits = 0, stop_bits = 0;
    enum sp_parity parity = SP_PARITY_INVALID;

    sp_get_config_baudrate(config, &baud);
    sp_get_config_bits(config, &data_bits);
    sp_get_config_stopbits(config, &stop_bits);
    sp_get_config_parity(config, &parity);
    return abs(baud - line->baud) <= line->baud / 100 * BAUD_TOLERANCE_PERCENT &&
           data_bits == line->data_bits && stop_bits == line->stop_bits &&
           parity == parities[line->parity];
}

static bool set_line(struct uart *uart, const struct link_settings *settings, struct error *error)
{
    const struct line_settings *line = &settings->line;
    bool rests_low = settings->direction == DIRECTION_RTS && settings->rts_on_send == RTS_HIGH;
    struct sp_port_config *config = NULL;
    char name[LINE_NAME_SIZE];

    sp_new_config(&config);
    alloc_check(config);
    sp_set_config_baudrate(config, line->baud);
    sp_set_config_bits(config, line->data_bits);
    sp_set_config_parity(config, parities[line->parity]);
    sp_set_config_stopbits(config, line->stop_bits);
    sp_set_config_xon_xoff(config, SP_XONXOFF_DISABLED);

    bool taken = adjust_terminal(uart->fd, settings) &&
                 sp_set_config(uart->port, config) == SP_OK &&
                 sp_get_config(uart->port, config) == SP_OK && has_taken(config, line);
    sp_free_config(config);
    uart_set_rts(uart, rests_low ? RTS_LOW : RTS_HIGH);
    return taken ||
           error_set(error, "%s cannot be set to %s%s; try another adapter", settings->device,
                     line_name(line, name), line->flow == FLOW_RTSCTS ? " with RTS/CTS" : "");
}

static uint32_t whole_ms(usec_t duration_us)
{
    return (uint32_t)((duration_us + MILLISECONDS(1) - 1) / MILLISECONDS(1));
}

static bool set_rs485(struct uart *uart, const struct link_settings *settings, struct error *error)
{
    /* A port with no such mode fails the next call too. */
    ioctl(uart->fd, TIOCGRS485, &uart->former_rs485);

    /* Other flags, such as bus termination, are the board's own business. */
    struct serial_rs485 wanted = uart->former_rs485;
    wanted.flags &= ~(uint32_t)RS485_MODE;
    wanted.flags |= SER_RS485_ENABLED;
    wanted.flags |=
        settings->rts_on_send == RTS_HIGH ? SER_RS485_RTS_ON_SEND : SER_RS485_RTS_AFTER_SEND;
    wanted.delay_rts_before_send = whole_ms(settings->rts_before_us);
    wanted.delay_rts_after_send = whole_ms(settings->rts_after_us);

    struct serial_rs485 granted = wanted;
    if (ioctl(uart->fd, TIOCSRS485, &granted) < 0)
        return error_set(error, "the kernel refuses RS-485 mode on %s (%s); " RS485_ADVICE,
                         settings->device,
                         errno == ENOTTY ? "its driver has none" : strerror(errno));
    uart->changed_rs485 = true;
    if ((granted.flags ^ wanted.flags) & RS485_MODE ||
        granted.delay_rts_before_send != wanted.delay_rts_before_send ||
        granted.delay_rts_after_send != wanted.delay_rts_after_send)
        return error_set(error,
                         "the kernel's RS-485 mode on %s cannot do this rts_on_send, rts_before "
                         "or rts_after; leave them out, or use 'direction: rts'",
                         settings->device);
    return true;
}

struct uart *uart_open(const struct link_settings *settings, struct error *error)
{
    struct uart *uart = xcalloc(1, sizeof(*uart));

    uart->fd = -1;
    if (open_locked(uart, settings->device, error)) {
        if (set_line(uart, settings, error) &&
            (settings->direction != DIRECTION_KERNEL || set_rs485(uart, settings, error))) {
            ask_for_low_latency(uart->fd);
            sp_flush(uart->port, SP_BUF_INPUT);
            return uart;
        }
        uart_unlock(uart);
    }
    uart_close(uart);
    return NULL;
}

int uart_fd(const struct uart *uart)
{
    return uart->fd;
}

/* sp_set_rts() would read and rewrite all the line settings, twice for each frame. */
void uart_set_rts(struct uart *uart, enum rts_level level)
{
    int lines = TIOCM_RTS;

    ioctl(uart->fd, level == RTS_HIGH ? TIOCMBIS : TIOCMBIC, &lines);
}

bool uart_is_clear_to_send(struct uart *uart)
{
    enum sp_signal signals = 0;

    return sp_get_signals(uart->port, &signals) != SP_OK || signals & SP_SIG_CTS;
}

bool uart_is_empty(struct uart *uart)
{
    unsigned status = 0;

    /* A failure is a hang-up, and then nothing has been seen to leave. */
    if (sp_output_waiting(uart->port) != 0)
        return false;
    return ioctl(uart->fd, TIOCSERGETLSR, &status) < 0 || status & TIOCSER_TEMT;
}

void uart_unlock(struct uart *uart)
{
    if (uart->changed_rs485)
        ioctl(uart->fd, TIOCSRS485, &uart->former_rs485);
    ioctl(uart->fd, TIOCNXCL);
    flock(uart->fd, LOCK_UN);
}

void uart_close(struct uart *uart)
{
    if (uart->fd >= 0)
        sp_close(uart->port);
    if (uart->port)
        sp_free_port(uart->port);
    free(uart);
}
