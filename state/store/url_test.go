package store_test

import (
	"strings"
	"testing"

	"github.com/alicebob/miniredis/v2"

	"github.com/muster-dispatch/muster/state/store"
)

const secret = "hunter2"

func TestBadURLsAreRefusedWithoutTheirSecrets(t *testing.T) {
	t.Parallel()
	at := "@" + miniredis.RunT(t).Addr()
	for url, want := range map[string]string{
		at[1:]:                                      "not like redis://",
		"redis://:" + secret + "%" + at:             "percent-encode",
		"redis://:1/" + secret + at:                 "percent-encode",
		"redis://:1?" + secret + at:                 "percent-encode",
		"redis://:1#" + secret + at:                 "percent-encode",
		"http://:" + secret + at:                    "scheme",
		"redis+ring://:" + secret + at:              "neither",
		"redis+sentinel://:" + secret + at:          "master_name",
		"redis://:" + secret + at + "?tls_ca=x":     "not rediss",
		"rediss://:" + secret + at + "?tls_ca=none": "TLS authority",
		"rediss://:" + secret + at + "?tls_key=k":   "go together",
		"rediss://:" + secret + at + "?skip_verify": "always verified",
	} {
		if _, err := store.Dial(url, "test"); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), secret) {
			t.Errorf("%s: got %v; want an error with %q and no secret", url, err, want)
		}
	}
	if _, err := store.Dial("redis://"+at[1:], "*"); err == nil {
		t.Error("a market named * would match every market's keys")
	}
}

func TestPasswords(t *testing.T) {
	t.Parallel()
	server := miniredis.RunT(t)
	server.RequireAuth(secret + "/")
	for password, right := range map[string]bool{secret + "%2F": true, secret: false} {
		s, err := store.Dial("redis://:"+password+"@"+server.Addr(), "test")
		must(t, err)
		if err := s.Ping(t.Context()); (err == nil) != right || err != nil && strings.Contains(err.Error(), secret) {
			t.Errorf("with %s: %v", password, err)
		}
		must(t, s.Close())
	}
}
