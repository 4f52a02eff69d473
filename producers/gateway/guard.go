package gateway

import (
	"crypto/sha256"
	"crypto/subtle"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
)

// guard decides who may ask.
type guard struct {
	tokenHash   []byte // nil without a token
	localNames  bool   // only a name of this machine will do as Host
	crossOrigin *http.CrossOriginProtection
}

func newGuard(token string, loopback bool) guard {
	g := guard{localNames: loopback && token == "", crossOrigin: http.NewCrossOriginProtection()}
	if token != "" {
		g.tokenHash = hash(token)
	}
	return g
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
	if g.tokenHash == nil {
		return nil
	}
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if strings.EqualFold(scheme, "Bearer") && subtle.ConstantTimeCompare(hash(strings.TrimSpace(token)), g.tokenHash) == 1 {
		return nil
	}
	w.Header().Set("WWW-Authenticate", `Bearer realm="muster"`)
	return problemf(http.StatusUnauthorized, "send the market's token in the header Authorization: Bearer TOKEN")
}

// hash makes tokens equally long, so that comparing them does not show a length.
func hash(token string) []byte {
	sum := sha256.Sum256([]byte(token))
	return sum[:]
}
