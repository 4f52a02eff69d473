package cli

import (
	"crypto/tls"
	"errors"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/twmb/franz-go/pkg/kfake"

	"github.com/muster-dispatch/muster/internal/testservers/daemon"
	"github.com/muster-dispatch/muster/internal/tlsfiles"
	"github.com/muster-dispatch/muster/pipeline/embedded"
)

func openWithFlags(t *testing.T, options embedded.Options, flags string) error {
	t.Helper()
	cmd := &cobra.Command{}
	f := addServerFlags(cmd)
	f.bindMarket(cmd)
	if err := cmd.ParseFlags(strings.Fields(flags)); err != nil {
		t.Fatal(err)
	}
	s, err := f.open(t.Context(), options, true)
	if err != nil {
		return err
	}
	return s.close()
}

func TestServerFlags(t *testing.T) {
	t.Parallel()
	files, err := daemon.NewCertificates(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	secure, err := tlsfiles.Load(files.CA, files.Cert, files.Key)
	if err != nil {
		t.Fatal(err)
	}
	secure.ClientCAs, secure.ClientAuth = secure.RootCAs, tls.RequireAndVerifyClientCert
	broker := kfake.MustCluster(kfake.NumBrokers(1), kfake.TLS(secure), kfake.EnableSASL(), kfake.Superuser("SCRAM-SHA-512", "me", "hunter2"))
	defer broker.Close()
	addr := broker.ListenAddrs()[0]
	named := "--kafka " + addr + " --redis unix://" + t.TempDir() + "/unused "

	secured := named + "--kafka-tls-ca " + files.CA + " --kafka-tls-cert " + files.Cert + " --kafka-tls-key " + files.Key +
		" --kafka-sasl scram-sha-512 --kafka-sasl-user me --kafka-sasl-password hunter2"
	for _, flags := range []string{"", secured} {
		if err := openWithFlags(t, embedded.Options{}, flags); err != nil {
			t.Errorf("%q: %v", flags, err)
		}
	}

	for flags, want := range map[string]string{
		"--kafka " + addr:                       "needs --redis",
		"--kafka-tls":                           "the embedded broker has no TLS",
		"--market a.b":                          "--market",
		"--redis redis://:hunter2%@" + addr:     "--redis",
		named + "--kafka-sasl-password hunter2": "go together",
		named + "--kafka-replication -1":        "copies",
		named + "--kafka nowhere":               "host:port",
		secured + " --kafka-sasl kerberos":      "none of plain",
	} {
		err := openWithFlags(t, embedded.Options{}, flags)
		if !errors.As(err, new(usageError)) || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%q: got %v; want a usage error with %q and no secret", flags, err, want)
		}
	}
	if err := openWithFlags(t, embedded.Options{DataDir: t.TempDir()}, named); !errors.As(err, new(usageError)) {
		t.Errorf("--data-dir with --kafka: got %v", err)
	}
}
