package stream

import (
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"net"
	"strconv"
	"strings"
	"time"

	"github.com/segmentio/kafka-go/sasl"
	"github.com/segmentio/kafka-go/sasl/plain"
	"github.com/segmentio/kafka-go/sasl/scram"
)

// Config says how to reach a Kafka cluster.
type Config struct {
	Brokers []string    // host:port of one or more brokers
	TLS     *tls.Config // nil is plain text
	SASL    SASL        // the zero value does not authenticate

	// Replication is the number of copies of each topic that Ensure creates.
	// 0 is three, or as many as there are brokers if they are fewer.
	Replication int

	// SessionTimeout is how long a consumer group waits for a silent member before it gives
	// the member's work to another. 0 is DefaultSessionTimeout.
	SessionTimeout time.Duration

	// Logger hears of refusals, and of the faults that the client mends by itself. nil discards them.
	Logger *slog.Logger
}

// DefaultSessionTimeout is the least that a broker allows by default.
const DefaultSessionTimeout = 6 * time.Second

// A session must outlast a few heartbeats. The most is that of a broker by default.
const (
	leastSessionTimeout = 3 * time.Second
	mostSessionTimeout  = 30 * time.Minute
)

// SASL holds a user's credentials. Printing it leaves the password out.
type SASL struct {
	Mechanism string // plain, scram-sha-256, scram-sha-512 or oauthbearer, in either case
	User      string
	Password  string `json:"-"`

	// For oauthbearer, give TokenFile, or give TokenURL with the client's id and secret as User and Password.
	TokenFile  string `json:",omitempty"` // read again for each new connection
	TokenURL   string `json:"-"`          // takes the client credentials grant
	Scope      string `json:",omitempty"` // asked of TokenURL, with spaces between scopes
	Extensions string `json:",omitempty"` // NAME=VALUE pairs for the broker, with commas between
}

// String names the mechanism and the user.
func (s SASL) String() string {
	if s.TokenFile != "" {
		return s.Mechanism + " with " + s.TokenFile
	}
	return s.Mechanism + " as " + s.User
}

// GoString is String, so that %#v keeps the secret too.
func (s SASL) GoString() string { return s.String() }

// LogValue is String, for structured logs.
func (s SASL) LogValue() slog.Value { return slog.StringValue(s.String()) }

func (s SASL) mechanism() (sasl.Mechanism, error) {
	if strings.EqualFold(s.Mechanism, "oauthbearer") {
		return newOAuthBearer(s)
	}
	if s.TokenFile+s.TokenURL+s.Scope+s.Extensions != "" {
		return nil, errors.New("OAuth settings need the SASL mechanism oauthbearer")
	}
	if s.Mechanism == "" || s.User == "" || s.Password == "" {
		return nil, errors.New("SASL needs a mechanism, a user and a password")
	}
	var hash scram.Algorithm
	switch strings.ToLower(s.Mechanism) {
	case "plain":
		return plain.Mechanism{Username: s.User, Password: s.Password}, nil
	case "scram-sha-256":
		hash = scram.SHA256
	case "scram-sha-512":
		hash = scram.SHA512
	default:
		return nil, fmt.Errorf("SASL mechanism %q is none of plain, scram-sha-256, scram-sha-512 and oauthbearer", s.Mechanism)
	}
	mechanism, err := scram.Mechanism(hash, s.User, s.Password)
	if err != nil {
		// The library's error quotes the password.
		return nil, errors.New("the SASL user or password has a character that SCRAM does not allow")
	}
	return mechanism, nil
}

// Check says what is wrong with the settings, without connecting.
func (c *Config) Check() error {
	if c.Replication < 0 || c.Replication > math.MaxInt16 {
		return fmt.Errorf("a topic cannot have %d copies", c.Replication)
	}
	if t := c.SessionTimeout; t != 0 && (t < leastSessionTimeout || t > mostSessionTimeout) {
		return fmt.Errorf("the session timeout is %v; it must be from %v to %v", t, leastSessionTimeout, mostSessionTimeout)
	}
	if c.SASL != (SASL{}) {
		if _, err := c.SASL.mechanism(); err != nil {
			return err
		}
	}
	return checkBrokers(c.Brokers)
}

func checkBrokers(brokers []string) error {
	if len(brokers) == 0 {
		return errors.New("no Kafka broker was named")
	}
	for _, broker := range brokers {
		if strings.Contains(broker, "@") {
			return errors.New("a Kafka broker's address is host:port, with no user or password")
		}
		_, port, err := net.SplitHostPort(broker)
		if err == nil {
			_, err = strconv.ParseUint(port, 10, 16)
		}
		if err != nil {
			return fmt.Errorf("the Kafka broker's address %q is not host:port", broker)
		}
	}
	return nil
}
