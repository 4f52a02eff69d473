package stream

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/sasl"
)

func bearer(t *testing.T, s SASL) oauthBearer {
	t.Helper()
	s.Mechanism = "OAuthBearer"
	mechanism, err := s.mechanism()
	if err != nil {
		t.Fatal(err)
	}
	return mechanism.(oauthBearer)
}

func wantToken(t *testing.T, m oauthBearer, token string) sasl.StateMachine {
	t.Helper()
	login, greeting, err := m.Start(t.Context())
	if want := "n,,\x01auth=Bearer " + token + "\x01" + m.extensions + "\x01"; string(greeting) != want || err != nil {
		t.Fatalf("got %q, %v; want %q", greeting, err, want)
	}
	return login
}

func TestATokenFileIsReadForEachConnection(t *testing.T) {
	path := filepath.Join(t.TempDir(), "token")
	m := bearer(t, SASL{TokenFile: path, Extensions: "logicalCluster=lkc-1, pool=a=b"})
	if m.extensions != "logicalCluster=lkc-1\x01pool=a=b\x01" {
		t.Errorf("the extensions are %q", m.extensions)
	}
	for _, text := range []string{"first\n", "second", "", "hunter2\x01more=1", strings.Repeat("x", maxTokenBytes+1)} {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if token := strings.TrimSpace(text); token == "first" || token == "second" {
			wantToken(t, m, token)
		} else if _, _, err := m.Start(t.Context()); !errors.Is(err, errNoToken) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("with %.20q in the file: got %v", text, err)
		}
	}
}

func TestTokensAreKeptRenewedEarlyAndDroppedWhenRejected(t *testing.T) {
	var issued atomic.Int32
	var down atomic.Bool
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		id, secret, _ := r.BasicAuth()
		if down.Load() || id != "me" || secret != "hunter2" || r.FormValue("grant_type") != "client_credentials" || r.FormValue("scope") != "a b" {
			w.WriteHeader(http.StatusUnauthorized)
			fmt.Fprint(w, `{"error":"invalid_client","error_description":"hunter2 is wrong"}`)
			return
		}
		fmt.Fprintf(w, `{"access_token":"t%d","token_type":"Bearer","expires_in":3600}`, issued.Add(1))
	}))
	defer server.Close()
	m := bearer(t, SASL{User: "me", Password: "hunter2", TokenURL: server.URL + "?key=hunter2", Scope: "a b"})
	issuer := m.source.(*tokenIssuer)
	pass := func(d time.Duration) {
		_, _, _ = issuer.request.Do("", func() (any, error) { return "", nil }) // waits for a request that is under way
		issuer.mu.Lock()
		defer issuer.mu.Unlock()
		issuer.askedAt, issuer.renewAt, issuer.expires = issuer.askedAt.Add(-d), issuer.renewAt.Add(-d), issuer.expires.Add(-d)
	}

	wantToken(t, m, "t1")
	pass(44 * time.Minute)
	wantToken(t, m, "t1")
	if pass(2 * time.Minute); issued.Load() != 1 {
		t.Fatalf("%d tokens were issued before the first was due", issued.Load())
	}
	wantToken(t, m, "t1") // while the next is asked for
	pass(time.Minute)
	login := wantToken(t, m, "t2")

	if _, _, err := login.Next(t.Context(), []byte(`{"status":"invalid_token"}`)); !errors.Is(err, kafka.SASLAuthenticationFailed) {
		t.Errorf("after a broker's rejection: got %v", err)
	}
	wantToken(t, m, "t3")

	down.Store(true)
	pass(50 * time.Minute)
	wantToken(t, m, "t3")
	pass(11 * time.Minute)
	_, _, err := m.Start(t.Context())
	if !errors.Is(err, errNoToken) || !strings.Contains(err.Error(), `status 401, error "invalid_client"`) || strings.Contains(err.Error(), "hunter2") {
		t.Errorf("with no token left: got %v", err)
	}
}

func TestOAuthSettingsAreChecked(t *testing.T) {
	const url = "https://login.invalid/token"
	for _, s := range []SASL{
		{Mechanism: "oauthbearer"},
		{Mechanism: "oauthbearer", TokenURL: url, User: "me"},
		{Mechanism: "oauthbearer", TokenURL: "https://me:hunter2@login.invalid", User: "me", Password: "hunter2"},
		{Mechanism: "oauthbearer", TokenURL: url, TokenFile: "token"},
		{Mechanism: "oauthbearer", TokenFile: "token", Extensions: "auth=hunter2"},
		{Mechanism: "oauthbearer", TokenFile: "token", Extensions: "a=1\x01b=2"},
		{Mechanism: "plain", User: "me", Password: "hunter2", TokenFile: "token"},
	} {
		if _, err := s.mechanism(); err == nil || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%v: got %v", s, err)
		}
	}
}
