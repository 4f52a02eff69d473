//go:build real

package stream_test

import (
	"encoding/base64"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/pipeline/stream"
)

// unsignedToken is a token for the user "me" that Kafka's validator for trials takes.
func unsignedToken(life time.Duration) string {
	encode := base64.RawURLEncoding.EncodeToString
	return encode([]byte(`{"alg":"none"}`)) + "." + encode(fmt.Appendf(nil, `{"sub":"me","exp":%d}`, time.Now().Add(life).Unix())) + "."
}

// testOAuth needs a listener that ends each session when its token expires.
func testOAuth(t *testing.T, addr string) {
	t.Helper()
	const life = 4 * time.Second
	var issued atomic.Int32
	issuer := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		issued.Add(1)
		w.Header().Set("Content-Type", "application/json")
		fmt.Fprintf(w, `{"access_token":%q,"token_type":"Bearer","expires_in":%.0f}`, unsignedToken(life+time.Second), life.Seconds())
	}))
	defer issuer.Close()
	config := stream.Config{Brokers: []string{addr}}
	config.SASL = stream.SASL{Mechanism: "oauthbearer", User: "me", Password: secret, TokenURL: issuer.URL, Extensions: "pool=1"}
	log, err := stream.Dial(t.Context(), config)
	must(t, err)
	defer log.Close()
	f := &fixture{t: t, log: log, topic: "muster.test.oauth"}
	must(t, log.Ensure(t.Context(), stream.Topic{Name: f.topic, Partitions: 1}))
	var written []string
	testservers.Await(t, "two tokens have run out", func() bool {
		written = append(written, fmt.Sprint(len(written)))
		f.append(written[len(written)-1])
		return issued.Load() >= 3
	})
	f.expect(0, written...)

	config.SASL = stream.SASL{Mechanism: "oauthbearer", TokenFile: filepath.Join(t.TempDir(), "token")}
	must(t, os.WriteFile(config.SASL.TokenFile, []byte(unsignedToken(-time.Hour)), 0o600))
	expectRefusal(t, config, "the broker rejects the OAuth token")
	must(t, os.WriteFile(config.SASL.TokenFile, []byte(unsignedToken(time.Hour)), 0o600))
	f.log, err = stream.Dial(t.Context(), config)
	must(t, err)
	defer f.log.Close()
	f.expect(0, written...)
}
