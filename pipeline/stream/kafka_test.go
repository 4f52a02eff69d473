package stream_test

import (
	"fmt"
	"log/slog"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kfake"

	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/internal/testservers/proxy"
	"github.com/muster-dispatch/muster/pipeline/stream"
)

const secret = "hunter2"

func expectRefusal(t *testing.T, config stream.Config, want string) {
	t.Helper()
	log, err := stream.Dial(t.Context(), config)
	if err == nil {
		log.Close()
	}
	if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), secret) {
		t.Errorf("got %v; want an error with %q and no secret", err, want)
	}
}

func TestDialSaysWhatIsWrong(t *testing.T) {
	t.Parallel()
	away, err := proxy.Start(testservers.Start(t).Kafka)
	must(t, err)
	t.Cleanup(away.Close)
	away.Block()
	brokers := []string{away.Addr()}
	for want, config := range map[string]stream.Config{
		"Kafka at " + away.Addr():   {Brokers: brokers},
		"no Kafka broker":           {},
		"not host:port":             {Brokers: []string{"127.0.0.1"}},
		"no user or password":       {Brokers: []string{"me:" + secret + "@" + away.Addr()}},
		"none of plain":             {Brokers: brokers, SASL: stream.SASL{Mechanism: "gssapi", User: "me", Password: secret}},
		"needs a mechanism":         {Brokers: brokers, SASL: stream.SASL{User: "me", Password: secret}},
		"that SCRAM does not allow": {Brokers: brokers, SASL: stream.SASL{Mechanism: "scram-sha-256", User: "me", Password: secret + "\x07"}},
	} {
		expectRefusal(t, config, want)
	}
}

func TestSASL(t *testing.T) {
	t.Parallel()
	for _, mechanism := range []string{"PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"} {
		cluster, err := kfake.NewCluster(kfake.NumBrokers(1), kfake.EnableSASL(), kfake.Superuser(mechanism, "me", secret))
		must(t, err)
		t.Cleanup(cluster.Close)
		config := stream.Config{Brokers: cluster.ListenAddrs()}
		expectRefusal(t, config, "no SASL")

		config.SASL = stream.SASL{Mechanism: mechanism, User: "me", Password: secret + "!"}
		expectRefusal(t, config, "with this password")

		config.SASL.Password = secret
		log, err := stream.Dial(t.Context(), config)
		must(t, err)
		log.Close()
		if log.Ping(t.Context()) == nil {
			t.Error("a closed client still works")
		}
	}
}

func TestPrintedSettingsHoldNoPassword(t *testing.T) {
	t.Parallel()
	config := stream.Config{SASL: stream.SASL{Mechanism: "plain", User: "me", Password: secret}}
	var out strings.Builder
	fmt.Fprintf(&out, "%v %+v %#v", config, config, config)
	slog.New(slog.NewJSONHandler(&out, nil)).Info("", "config", config, "sasl", config.SASL)
	if strings.Contains(out.String(), secret) {
		t.Error(out.String())
	}
}
