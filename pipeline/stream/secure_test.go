//go:build real

package stream_test

import (
	"crypto/tls"
	"errors"
	"testing"
	"time"

	"github.com/segmentio/kafka-go"

	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/internal/testservers/daemon"
	"github.com/muster-dispatch/muster/internal/tlsfiles"
	"github.com/muster-dispatch/muster/pipeline/stream"
)

func TestTLSAndSASLOnApacheKafka(t *testing.T) {
	dir := t.TempDir()
	files, err := daemon.NewCertificates(dir)
	must(t, err)
	mutual, login, bare, bearer := daemon.FreeAddr(), daemon.FreeAddr(), daemon.FreeAddr(), daemon.FreeAddr()
	const scramModule = "org.apache.kafka.common.security.scram.ScramLoginModule required;"
	const plainModule = `org.apache.kafka.common.security.plain.PlainLoginModule required user_me="` + secret + `";`
	broker, err := daemon.StartKafka(t.Context(), dir, daemon.KafkaOptions{
		Listeners: []daemon.Listener{
			{Name: "MUTUAL", Protocol: "SSL", Addr: mutual},
			{Name: "LOGIN", Protocol: "SASL_SSL", Addr: login},
			{Name: "BARE", Protocol: "SASL_PLAINTEXT", Addr: bare},
			{Name: "BEARER", Protocol: "SASL_PLAINTEXT", Addr: bearer},
		},
		Properties: map[string]string{
			"authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
			"super.users":           "User:ANONYMOUS;User:CN=muster test",
			"ssl.keystore.type":     "PEM", "ssl.keystore.location": files.KeyAndCert,
			"ssl.truststore.type": "PEM", "ssl.truststore.location": files.CA,
			"listener.name.mutual.ssl.client.auth":               "required",
			"listener.name.login.sasl.enabled.mechanisms":        "PLAIN,SCRAM-SHA-256,SCRAM-SHA-512",
			"listener.name.login.plain.sasl.jaas.config":         plainModule,
			"listener.name.login.scram-sha-256.sasl.jaas.config": scramModule,
			"listener.name.login.scram-sha-512.sasl.jaas.config": scramModule,
			"listener.name.bare.sasl.enabled.mechanisms":         "SCRAM-SHA-256",
			"listener.name.bare.scram-sha-256.sasl.jaas.config":  scramModule,

			"listener.name.bearer.sasl.enabled.mechanisms":               "OAUTHBEARER",
			"listener.name.bearer.oauthbearer.sasl.jaas.config":          `org.apache.kafka.common.security.oauthbearer.OAuthBearerLoginModule required unsecuredLoginStringClaim_sub="broker";`,
			"listener.name.bearer.oauthbearer.connections.max.reauth.ms": "3600000",
		},
		Format: []string{
			"--add-scram", "SCRAM-SHA-256=[name=me,password=" + secret + "]",
			"--add-scram", "SCRAM-SHA-512=[name=me,password=" + secret + "]",
		},
	})
	must(t, err)
	t.Cleanup(broker.Kill)
	grantRights(t, broker.Addr)

	trusting, err := tlsfiles.Load(files.CA, "", "")
	must(t, err)
	certified, err := tlsfiles.Load(files.CA, files.Cert, files.Key)
	must(t, err)
	config := func(addr string, secure *tls.Config, mechanism, password string) stream.Config {
		c := stream.Config{Brokers: []string{addr}, TLS: secure}
		if mechanism != "" {
			c.SASL = stream.SASL{Mechanism: mechanism, User: "me", Password: password}
		}
		return c
	}

	for name, c := range map[string]stream.Config{
		"certificate":   config(mutual, certified, "", ""),
		"plain":         config(login, trusting, "plain", secret),
		"scram-256":     config(login, trusting, "scram-sha-256", secret),
		"scram-512":     config(login, trusting, "scram-sha-512", secret),
		"scram-without": config(bare, nil, "scram-sha-256", secret),
	} {
		t.Run(name, func(t *testing.T) {
			log, err := stream.Dial(t.Context(), c)
			must(t, err)
			t.Cleanup(log.Close)
			f := &fixture{t: t, log: log, topic: "muster.test." + name, group: "muster.test." + name}
			must(t, log.Ensure(t.Context(), stream.Topic{Name: f.topic, Partitions: 1, Retention: time.Hour}))
			f.append("a")
			f.expect(0, "a")
			member := f.shareOn(log)
			member.await(t, 1, 1)
			must(t, member.claim(0).Commit(t.Context(), stream.Position{Offset: 1}))
			if at, _, err := log.Committed(t.Context(), f.group, f.topic, 0); at.Offset != 1 || err != nil {
				t.Errorf("the group is at %d, %v", at.Offset, err)
			}
			err = log.Ensure(t.Context(), stream.Topic{Name: "muster.other." + name, Partitions: 1})
			if c.SASL.User != "" && !errors.Is(err, kafka.TopicAuthorizationFailed) {
				t.Errorf("in another market: got %v", err)
			}
		})
	}

	t.Run("oauthbearer", func(t *testing.T) { testOAuth(t, bearer) })

	expectRefusal(t, config(login, trusting, "plain", secret+"!"), "Authentication failed")
	expectRefusal(t, config(login, trusting, "scram-sha-512", secret+"!"), "Authentication failed")
	expectRefusal(t, config(bare, nil, "plain", secret), "Unsupported SASL Mechanism")
	expectRefusal(t, config(login, trusting, "", ""), "no SASL")
	expectRefusal(t, config(login, &tls.Config{}, "plain", secret), "unknown authority")
	expectRefusal(t, config(mutual, trusting, "", ""), "certificate")
	expectRefusal(t, config(mutual, nil, "", ""), "plain text")
	expectRefusal(t, config(broker.Addr, trusting, "", ""), "takes TLS")
}

// grantRights gives the SASL user what the operations page lists, and no more.
func grantRights(t *testing.T, broker string) {
	t.Helper()
	allow := func(resource kafka.ResourceType, operation kafka.ACLOperationType) kafka.ACLEntry {
		return kafka.ACLEntry{
			Principal: "User:me", Host: "*", PermissionType: kafka.ACLPermissionTypeAllow, Operation: operation,
			ResourceType: resource, ResourceName: "muster.test.", ResourcePatternType: kafka.PatternTypePrefixed,
		}
	}
	transport := &kafka.Transport{}
	defer transport.CloseIdleConnections()
	admin := &kafka.Client{Addr: kafka.TCP(broker), Transport: transport}
	granted, err := admin.CreateACLs(t.Context(), &kafka.CreateACLsRequest{ACLs: []kafka.ACLEntry{
		allow(kafka.ResourceTypeTopic, kafka.ACLOperationTypeCreate), allow(kafka.ResourceTypeTopic, kafka.ACLOperationTypeRead),
		allow(kafka.ResourceTypeTopic, kafka.ACLOperationTypeWrite), allow(kafka.ResourceTypeGroup, kafka.ACLOperationTypeRead),
	}})
	must(t, err)
	must(t, errors.Join(granted.Errors...))
	testservers.Await(t, "the broker knows the rights", func() bool {
		known, err := admin.DescribeACLs(t.Context(), &kafka.DescribeACLsRequest{Filter: kafka.ACLFilter{
			ResourceTypeFilter: kafka.ResourceTypeAny, ResourcePatternTypeFilter: kafka.PatternTypeAny,
			Operation: kafka.ACLOperationTypeAny, PermissionType: kafka.ACLPermissionTypeAny,
		}})
		return err == nil && len(known.Resources) == 2
	})
}
