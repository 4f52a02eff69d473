package stream

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol/apiversions"
)

const (
	dialTimeout    = 3 * time.Second
	requestTimeout = 10 * time.Second
	retryWindow    = 5 * time.Second // no attempt starts later than this after a call's first failure
	firstBackoff   = 20 * time.Millisecond
	maxBackoff     = 500 * time.Millisecond
	blindAttempts  = 3 // when no broker says that waiting will help
)

// Kafka is a Log on a Kafka cluster, version 2.3 or later. Each call in flight
// has a connection to itself, so a long poll holds up nothing else.
type Kafka struct {
	seeds       []string // the brokers in the Config
	transport   *kafka.Transport
	replication int
	session     time.Duration // of a member of a consumer group
	logger      *slog.Logger
	failures    failures
	routes      routes
	fetchSize   fetchSize
	toldOfQuota atomic.Int64 // when the log last said so, in Unix seconds

	open  context.Context //nolint:containedctx // the life of the client, which Close ends
	close context.CancelFunc
}

var _ Log = (*Kafka)(nil)

// Dial connects to a cluster, and fails if no broker answers.
func Dial(ctx context.Context, config Config) (*Kafka, error) {
	if err := config.Check(); err != nil {
		return nil, err
	}
	k := &Kafka{seeds: slices.Clone(config.Brokers), replication: config.Replication, logger: config.Logger}
	k.session = cmp.Or(config.SessionTimeout, DefaultSessionTimeout)
	if k.logger == nil {
		k.logger = slog.New(slog.DiscardHandler)
	}
	k.transport = &kafka.Transport{
		Dial: k.dial, DialTimeout: dialTimeout, ClientID: "muster", TLS: config.TLS,
		IdleTimeout: 2 * time.Minute,
		MetadataTTL: 30 * time.Second, // a fault refreshes it at once; see reset
	}
	if config.SASL != (SASL{}) {
		var err error
		if k.transport.SASL, err = config.SASL.mechanism(); err != nil {
			return nil, err
		}
	}
	k.open, k.close = context.WithCancel(context.WithoutCancel(ctx))
	if err := k.retry(ctx, func() error { _, err := k.metadata(ctx); return err }); err != nil {
		k.Close()
		return nil, k.fail("connect", withHint(err, config))
	}
	return k, nil
}

// withHint explains a hang-up, which is all that a broker says to a client
// with the wrong security settings.
func withHint(err error, config Config) error {
	if !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) && !errors.Is(err, syscall.ECONNRESET) {
		return err
	}
	transport, login := "plain text", "no SASL"
	if config.TLS != nil {
		transport = "TLS"
	}
	if config.SASL != (SASL{}) {
		login = "SASL " + config.SASL.String() + " with this password"
	}
	return fmt.Errorf("the broker hung up; check that it takes %s, and %s: %w", transport, login, err)
}

// Close drops every connection. Calls in flight, and later ones, fail.
func (k *Kafka) Close() {
	k.close()
	k.transport.CloseIdleConnections()
}

// Ping reports whether a broker answers.
func (k *Kafka) Ping(ctx context.Context) error {
	return k.fail("ping", k.retry(ctx, func() error {
		_, err := send[*apiversions.Response](ctx, k, &apiversions.Request{}, dialTimeout)
		return err
	}))
}

// dial ties each connection to the client's life, since the transport closes only idle ones.
func (k *Kafka) dial(ctx context.Context, network, address string) (net.Conn, error) {
	conn, err := new(net.Dialer).DialContext(ctx, network, address)
	if err != nil {
		return nil, err
	}
	return &tiedConn{Conn: conn, untie: context.AfterFunc(k.open, func() { _ = conn.Close() })}, nil
}

type tiedConn struct {
	net.Conn
	untie func() bool
}

func (c *tiedConn) Close() error {
	c.untie()
	return c.Conn.Close()
}

// retry repeats attempt for a short while, for as long as that may help.
func (k *Kafka) retry(ctx context.Context, attempt func() error) error {
	var giveUp time.Time
	backoff := firstBackoff
	for n := 1; ctx.Err() == nil; n++ {
		resets := k.resetCount()
		err := attempt()
		if err == nil {
			return nil
		}
		kind := faultOf(err)
		if ctx.Err() != nil {
			break
		}
		if kind == lasting {
			return err
		}
		k.reroute(kind, resets)
		if n == 1 {
			giveUp = time.Now().Add(retryWindow)
		}
		if time.Now().After(giveUp) || kind == unexplained && n >= blindAttempts {
			return err
		}
		sleep(ctx, backoff)
		backoff = min(2*backoff, maxBackoff)
	}
	return ctx.Err()
}

// fail names the cluster and the action in err, if there is one.
func (k *Kafka) fail(action string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %s: %w", k.name(), action, err)
}

func (k *Kafka) name() string { return "Kafka at " + strings.Join(k.seeds, ", ") }

func sleep(ctx context.Context, d time.Duration) {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-timer.C:
	case <-ctx.Done():
	}
}
