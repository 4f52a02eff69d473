package gateway

import (
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"log/slog"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
)

// safeTokenBytes is the length below which a token draws a warning.
const safeTokenBytes = 24

// guard decides who may ask.
type guard struct {
	tokenHashes [][]byte // empty without a token
	localNames  bool     // only a name of this machine will do as Host
	crossOrigin *http.CrossOriginProtection
}

// newGuard accepts any of tokens, which have spaces between them.
func newGuard(tokens string, loopback bool) guard {
	g := guard{localNames: loopback && tokens == "", crossOrigin: http.NewCrossOriginProtection()}
	for token := range strings.FieldsSeq(tokens) {
		g.tokenHashes = append(g.tokenHashes, hash(token))
	}
	return g
}

// checkTokens refuses what no header could carry. It also refuses spaces alone,
// as two unset variables give, since they would leave the gateway open.
func checkTokens(tokens string) error {
	switch {
	case strings.ContainsFunc(tokens, func(r rune) bool { return r < ' ' || r > '~' }):
		return errors.New("a token must be printable ASCII, without line breaks")
	case tokens != "" && strings.TrimSpace(tokens) == "":
		return errors.New("the token holds only spaces")
	}
	return nil
}

// warnOfTokens also tells of there being several, since whoever repeats a flag may mean the last to replace the rest.
func warnOfTokens(tokens string, logger *slog.Logger) {
	if n := len(strings.Fields(tokens)); n > 1 {
		logger.Warn("several tokens are given, and any of them is accepted; drop the old ones when every client has moved", "tokens", n)
	}
	for i, token := range strings.Fields(tokens) {
		if len(token) < safeTokenBytes {
			logger.Warn("a token is short enough to guess; make one with: openssl rand -hex 32", "position", i+1, "want_bytes", safeTokenBytes)
		}
	}
}

// checkSite keeps other sites' pages out. Such a page can reach loopback in two
// ways: openly, which the browser's headers show, or by pointing its own name at
// 127.0.0.1, which only Host shows. It cannot know a token, so with one any Host
// will do, as a proxy needs.
func (g guard) checkSite(r *http.Request) *problem {
	if g.localNames && !isLocalName(r.Host) {
		return problemf(http.StatusForbidden, "without a token the gateway answers only to localhost and loopback addresses; set --token to use another name")
	}
	if g.crossOrigin.Check(r) != nil {
		return problemf(http.StatusForbidden, "a page of another site may not send requests here")
	}
	return nil
}

func isLocalName(hostPort string) bool {
	host := (&url.URL{Host: hostPort}).Hostname()
	if ip, err := netip.ParseAddr(host); err == nil {
		return ip.IsLoopback()
	}
	return strings.EqualFold(strings.TrimSuffix(host, "."), "localhost")
}

func (g guard) checkToken(w http.ResponseWriter, r *http.Request) *problem {
	if len(g.tokenHashes) == 0 {
		return nil
	}
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if strings.EqualFold(scheme, "Bearer") && g.knows(strings.TrimSpace(token)) {
		return nil
	}
	w.Header().Set("WWW-Authenticate", `Bearer realm="muster"`)
	return problemf(http.StatusUnauthorized, "send the market's token in the header Authorization: Bearer TOKEN")
}

// knows compares with every token, so that the time taken does not show which one matched.
func (g guard) knows(token string) bool {
	given, matches := hash(token), 0
	for _, known := range g.tokenHashes {
		matches += subtle.ConstantTimeCompare(given, known)
	}
	return matches > 0
}

// hash makes tokens equally long, so that comparing them does not show a length.
func hash(token string) []byte {
	sum := sha256.Sum256([]byte(token))
	return sum[:]
}
