/*
 * visit ADDRESS THREADS REQUESTS TRIES [resume] < names
 *
 * For each name: connects to port 443, makes a full TLS 1.3 handshake, sends REQUESTS requests (perhaps none), and
 * prints the microseconds from the first ClientHello to the last answer, and how many handshakes were refused on the
 * way. Exits with 1 when one name is refused TRIES times, and at any other failure.
 * With "resume", each thread gets a ticket by one request, and every handshake after that must resume with it.
 * It is in C because it shares the cores with the server, and a Java client costs more than the server does.
 */
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <errno.h>
#include <netinet/tcp.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define BODY "hello"
#define PATIENCE_SECONDS 25
#define MOST_THREADS 256

static struct sockaddr_in server;
static SSL_CTX *context;
static int requests, tries, resuming;
static __thread SSL_SESSION *ticket;

static void fail(const char *name, const char *step) {
  fprintf(stderr, "%s: %s (errno: %s)\n", name, step, strerror(errno));
  ERR_print_errors_fp(stderr);
  _exit(1);
}

static long micros(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

/* Returns whether the server keeps the connection open. */
static int get(SSL *tls, const char *name, int last) {
  char text[4096];
  int length = snprintf(text, sizeof text, "GET / HTTP/1.1\r\nHost: %s\r\n%s\r\n", name,
                        last ? "Connection: close\r\n" : "");
  if (SSL_write(tls, text, length) != length) fail(name, "the request could not be sent");
  length = 0;
  do {
    int count = SSL_read(tls, text + length, sizeof text - 1 - length);
    if (count <= 0) fail(name, "the answer was cut short");
    text[length += count] = 0;
    if (length >= 12 && strncmp(text, "HTTP/1.1 200", 12)) fail(name, text);
  } while (!strstr(text, "\r\n\r\n" BODY));
  return !strcasestr(text, "Connection: close");
}

static SSL *dial(const char *name) {
  int on = 1, fd = socket(AF_INET, SOCK_STREAM, 0);
  struct timeval patience = {.tv_sec = PATIENCE_SECONDS};
  setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
  if (connect(fd, (struct sockaddr *)&server, sizeof server)) fail(name, "could not connect");
  SSL *tls = SSL_new(context);
  SSL_set_fd(tls, fd);
  SSL_set_tlsext_host_name(tls, name);
  if (ticket) {
    /* A copy, since OpenSSL uses each session once. */
    SSL_SESSION *copy = SSL_SESSION_dup(ticket);
    SSL_set_session(tls, copy);
    SSL_SESSION_free(copy);
  }
  return tls;
}

static void hang_up(SSL *tls) {
  close(SSL_get_fd(tls));
  SSL_free(tls);
}

/* BoringSSL sends its tickets only with its first answer. */
static void fetch_ticket(const char *name) {
  SSL *tls = dial(name);
  if (SSL_connect(tls) != 1) fail(name, "the handshake failed");
  get(tls, name, 1);
  ticket = SSL_SESSION_dup(SSL_get0_session(tls));
  hang_up(tls);
}

static void visit(const char *name) {
  if (resuming && !ticket) fetch_ticket(name);
  SSL *tls = dial(name);
  long start = micros();
  int refused = 0;
  while (SSL_connect(tls) != 1) {
    if (++refused >= tries || micros() - start > PATIENCE_SECONDS * 1000000L) fail(name, "the handshake failed");
    ERR_clear_error();
    hang_up(tls);
    usleep(1000 * refused);
    tls = dial(name);
  }
  if (SSL_session_reused(tls) != resuming) fail(name, "the session did not resume");
  for (int left = requests - 1; left >= 0; left--) {
    /* Reactor Netty drops a request with "Connection: close" that comes before it has finished the last answer. */
    if (!get(tls, name, requests == 1) && left) fail(name, "the server closed a kept-alive connection");
  }
  printf("%ld %d\n", micros() - start, refused);
  if (X509_check_host(SSL_get0_peer_certificate(tls), name, 0, 0, NULL) != 1) fail(name, "another name's certificate");

  /* Waits for the server's close, so that all its work for this visit is done. */
  char rest[4096];
  SSL_shutdown(tls);
  while (read(SSL_get_fd(tls), rest, sizeof rest) > 0) {}
  hang_up(tls);
}

static void *work(void *unused) {
  char name[300];
  while (fgets(name, sizeof name, stdin)) {
    name[strcspn(name, "\n")] = 0;
    visit(name);
  }
  return NULL;
}

int main(int count, char **arguments) {
  resuming = count == 6 && !strcmp(arguments[5], "resume");
  int threads = count == 5 + resuming ? atoi(arguments[2]) : 0;
  if (threads < 1 || threads > MOST_THREADS || strncmp(arguments[1], "127.", 4) ||
      !inet_pton(AF_INET, arguments[1], &server.sin_addr)) {
    fputs("Usage: visit LOOPBACK-ADDRESS THREADS REQUESTS TRIES [resume] < names\n", stderr);
    return 2;
  }
  server.sin_family = AF_INET;
  server.sin_port = htons(443);
  requests = atoi(arguments[3]);
  tries = atoi(arguments[4]);
  signal(SIGPIPE, SIG_IGN);
  setvbuf(stdout, NULL, _IOLBF, 0);

  /* One choice of each, so that every server does the same cryptography. */
  context = SSL_CTX_new(TLS_client_method());
  SSL_CTX_set_min_proto_version(context, TLS1_3_VERSION);
  SSL_CTX_set1_groups_list(context, "X25519:P-256"); /* The share is X25519's; P-256 is listed for the certificate. */
  SSL_CTX_set_ciphersuites(context, "TLS_AES_128_GCM_SHA256");

  pthread_t workers[MOST_THREADS];
  for (int i = 0; i < threads; i++) pthread_create(&workers[i], NULL, work, NULL);
  for (int i = 0; i < threads; i++) pthread_join(workers[i], NULL);
  return 0;
}
