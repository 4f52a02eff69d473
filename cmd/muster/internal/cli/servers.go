package cli

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/muster-dispatch/muster/internal/tlsfiles"
	"github.com/muster-dispatch/muster/pipeline/embedded"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/state/store"
)

// defaultBroker is where the embedded broker listens, and where the other commands look for it.
const defaultBroker = "127.0.0.1:9092"

// serverFlags say how to reach a market.
type serverFlags struct {
	brokers     string
	market      string
	redis       string
	replication int
	session     time.Duration

	tls                    bool
	tlsCA, tlsCert, tlsKey string
	sasl                   stream.SASL
}

// addKafkaFlags is for a command that only reads or writes a market's topics.
func addKafkaFlags(cmd *cobra.Command) *serverFlags {
	f := &serverFlags{}
	f.bindKafka(cmd, defaultBroker)
	f.bindMarket(cmd)
	return f
}

// addServerFlags is for a command that runs the stages, on the embedded servers
// unless it is given others. It leaves --market to bindMarket.
func addServerFlags(cmd *cobra.Command) *serverFlags {
	f := &serverFlags{}
	f.bindKafka(cmd, "the embedded broker")
	f.bindStages(cmd)
	return f
}

// bindStages binds what only the stages need of the servers.
func (f *serverFlags) bindStages(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.DurationVar(&f.session, "kafka-session-timeout", stream.DefaultSessionTimeout, "how long a silent process keeps its work; the brokers' group.min.session.timeout.ms must allow it")
	flags.IntVar(&f.replication, "kafka-replication", 0, "`copies` of each topic that muster creates (default 3, or the number of brokers if fewer)")
	flags.StringVar(&f.redis, "redis", "", "Redis `URL`: redis://[:password@]host:port, rediss://…, redis+sentinel://… or redis+cluster://…")
	markSecret(flags, "redis")
}

func (f *serverFlags) bindMarket(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.market, "market", "default", "the market's `name`")
}

func (f *serverFlags) bindKafka(cmd *cobra.Command, fallback string) {
	flags := cmd.Flags()
	flags.StringVar(&f.brokers, "kafka", "", "Kafka brokers' `addresses`, host:port with commas between (default "+fallback+")")
	flags.BoolVar(&f.tls, "kafka-tls", false, "reach Kafka over TLS; the three flags below imply it")
	flags.StringVar(&f.tlsCA, "kafka-tls-ca", "", "trust the authorities in this PEM `file`, not the system's")
	flags.StringVar(&f.tlsCert, "kafka-tls-cert", "", "present the client certificate in this PEM `file`")
	flags.StringVar(&f.tlsKey, "kafka-tls-key", "", "the PEM `file` with that certificate's key")
	flags.StringVar(&f.sasl.Mechanism, "kafka-sasl", "", "log in to Kafka with this `mechanism`: plain, scram-sha-256, scram-sha-512 or oauthbearer")
	flags.StringVar(&f.sasl.User, "kafka-sasl-user", "", "the SASL user's `name`, or the OAuth client's id")
	flags.StringVar(&f.sasl.Password, "kafka-sasl-password", "", "the SASL `password`, or the OAuth client's secret; MUSTER_KAFKA_SASL_PASSWORD keeps it out of the list of processes")
	flags.StringVar(&f.sasl.TokenURL, "kafka-oauth-token-url", "", "with oauthbearer, get tokens from this `URL` with the client's id and secret")
	flags.StringVar(&f.sasl.Scope, "kafka-oauth-scope", "", "ask that URL for these `scopes`, with spaces between")
	flags.StringVar(&f.sasl.TokenFile, "kafka-oauth-token-file", "", "with oauthbearer, read the token from this `file` for each new connection")
	flags.StringVar(&f.sasl.Extensions, "kafka-oauth-extensions", "", "with oauthbearer, send the broker these NAME=VALUE `pairs`, with commas between")
	markSecret(flags, "kafka-sasl-password", "kafka-oauth-token-url")
}

func (f *serverFlags) wantsTLS() bool { return f.tls || f.tlsCA+f.tlsCert+f.tlsKey != "" }

// kafkaConfig checks the flags, without connecting.
func (f *serverFlags) kafkaConfig(logger *slog.Logger) (stream.Config, error) {
	config := stream.Config{SASL: f.sasl, Replication: f.replication, SessionTimeout: f.session, Logger: logger}
	if err := stream.CheckMarket(f.market); err != nil {
		return config, usagef("--market: %v", err)
	}
	if err := checkLogin(f.sasl); err != nil {
		return config, err
	}
	for broker := range strings.SplitSeq(cmp.Or(f.brokers, defaultBroker), ",") {
		config.Brokers = append(config.Brokers, strings.TrimSpace(broker))
	}
	if f.wantsTLS() {
		var err error
		if config.TLS, err = tlsfiles.Load(f.tlsCA, f.tlsCert, f.tlsKey); err != nil {
			return config, err
		}
	}
	if err := config.Check(); err != nil {
		return config, usagef("%v", err)
	}
	return config, nil
}

// checkLogin names the flags that go together.
func checkLogin(s stream.SASL) error {
	switch oauth := strings.EqualFold(s.Mechanism, "oauthbearer"); {
	case !oauth && s.TokenFile+s.TokenURL+s.Scope+s.Extensions != "":
		return usagef("the --kafka-oauth flags need --kafka-sasl oauthbearer")
	case oauth && (s.TokenFile == "") == (s.TokenURL == ""):
		return usagef("--kafka-sasl oauthbearer needs one of --kafka-oauth-token-url and --kafka-oauth-token-file")
	case s != (stream.SASL{}) && s.TokenFile == "" && (s.Mechanism == "" || s.User == "" || s.Password == ""):
		return usagef("--kafka-sasl, --kafka-sasl-user and --kafka-sasl-password go together")
	}
	return nil
}

// dialKafka connects to the brokers. The logger may be nil.
func (f *serverFlags) dialKafka(ctx context.Context, logger *slog.Logger) (*stream.Kafka, error) {
	config, err := f.kafkaConfig(logger)
	if err != nil {
		return nil, err
	}
	return stream.Dial(ctx, config)
}

// servers are the clients of a command that runs the stages.
type servers struct {
	log      *stream.Kafka
	store    *store.Redis      // nil if --kafka came without --redis
	embedded *embedded.Servers // nil with --kafka
}

// open connects to the servers named, or else starts the embedded ones with the options.
// needsRedis is false for a process that runs no matcher.
func (f serverFlags) open(ctx context.Context, options embedded.Options, needsRedis bool) (_ *servers, err error) {
	if err := f.checkServers(options, needsRedis); err != nil {
		return nil, err
	}
	s := &servers{}
	defer func() {
		if err != nil {
			err = errors.Join(err, s.close())
		}
	}()
	if f.brokers == "" {
		if s.embedded, err = embedded.Start(options); err != nil {
			return nil, err
		}
		f.brokers, f.redis = s.embedded.KafkaAddr(), cmp.Or(f.redis, s.embedded.RedisURL())
	}
	if f.redis != "" {
		if s.store, err = store.Dial(f.redis, f.market); err != nil {
			return nil, usagef("--redis: %v", err)
		}
	}
	if s.log, err = f.dialKafka(ctx, options.Logger); err != nil {
		return nil, err
	}
	return s, nil
}

func (f *serverFlags) checkServers(options embedded.Options, needsRedis bool) error {
	switch {
	case f.brokers == "" && (f.wantsTLS() || f.sasl != stream.SASL{} || f.replication > 1):
		return usagef("the embedded broker has no TLS, SASL or replication; name your own with --kafka")
	case f.brokers != "" && options.DataDir != "":
		return usagef("--data-dir is for the embedded servers, and --kafka names others")
	case f.brokers != "" && f.redis == "" && needsRedis:
		return usagef("--kafka needs --redis too, where the matchers keep their state")
	}
	_, err := f.kafkaConfig(nil)
	return err
}

func (s *servers) close() (err error) {
	if s.log != nil {
		s.log.Close()
	}
	if s.store != nil {
		err = s.store.Close()
	}
	if s.embedded != nil {
		err = errors.Join(err, s.embedded.Close())
	}
	return err
}
