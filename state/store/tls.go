package store

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"net"
	"time"
)

// dialNodes connects to the nodes of a Cluster, or behind a Sentinel, over TLS.
// These announce themselves by IP address, while a managed service's certificate
// has only the name in the URL; in a fleet of one's own, each node's certificate
// may have only that node's address. So a certificate must be valid for one of the two.
//
// parsed is what go-redis made of the URL. The result is nil, which leaves
// dialling to go-redis, for plain text and with tls_verify_node_host=true.
func dialNodes(secure, parsed *tls.Config, timeout time.Duration) func(ctx context.Context, network, addr string) (net.Conn, error) {
	if secure == nil || parsed.ServerName == "" {
		return nil
	}
	tcp := &net.Dialer{Timeout: timeout}
	byName, byAddress := tls.Dialer{NetDialer: tcp, Config: secure.Clone()}, tls.Dialer{NetDialer: tcp, Config: secure}
	byName.Config.ServerName = parsed.ServerName
	return func(ctx context.Context, network, addr string) (net.Conn, error) {
		conn, nameErr := byName.DialContext(ctx, network, addr)
		if !errors.As(nameErr, new(x509.HostnameError)) {
			return conn, nameErr
		}
		conn, err := byAddress.DialContext(ctx, network, addr)
		if errors.As(err, new(x509.HostnameError)) {
			return nil, nameErr
		}
		return conn, err
	}
}
