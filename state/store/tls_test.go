package store

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"math/big"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/alicebob/miniredis/v2"
	"github.com/redis/go-redis/v9"
)

// tlsNode starts a server with a certificate for the given names. It gives the URL
// of a cluster in which that server is called localhost.
func tlsNode(t *testing.T, names []string, ips []net.IP) string {
	t.Helper()
	public, private, err := ed25519.GenerateKey(rand.Reader)
	if err != nil {
		t.Fatal(err)
	}
	template := &x509.Certificate{SerialNumber: big.NewInt(1), NotAfter: time.Now().Add(time.Hour), DNSNames: names, IPAddresses: ips}
	der, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	if err != nil {
		t.Fatal(err)
	}
	ca := filepath.Join(t.TempDir(), "ca.pem")
	if err := os.WriteFile(ca, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der}), 0o600); err != nil {
		t.Fatal(err)
	}
	node, err := miniredis.RunTLS(&tls.Config{Certificates: []tls.Certificate{{Certificate: [][]byte{der}, PrivateKey: private}}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(node.Close)
	return "rediss+cluster://localhost:" + node.Port() + "?tls_ca=" + ca
}

func TestAClusterNodeHasTheURLsNameOrItsOwnAddress(t *testing.T) {
	byName := tlsNode(t, []string{"localhost"}, nil)
	withoutAuthority, _, _ := strings.Cut(byName, "?")
	for _, c := range []struct{ what, url, wantError string }{
		{"the URL's name", byName, ""},
		{"the node's address", tlsNode(t, nil, []net.IP{net.IPv4(127, 0, 0, 1)}), ""},
		{"another name", tlsNode(t, []string{"other.example"}, nil), "not localhost"},
		{"only the address may do", byName + "&tls_verify_node_host=true", "127.0.0.1"},
		{"an unknown authority", withoutAuthority, "unknown authority"},
	} {
		client, _, err := connect(c.url)
		if err != nil {
			t.Fatal(err)
		}
		// Reach the node as the cluster's client does once the node has announced its IP address.
		o := client.(*redis.ClusterClient).Options()
		node := redis.NewClient(&redis.Options{
			Addr: strings.Replace(o.Addrs[0], "localhost", "127.0.0.1", 1), Dialer: o.Dialer, TLSConfig: o.TLSConfig, MaxRetries: noRetries, DialerRetries: 1,
		})
		err = node.Ping(t.Context()).Err()
		node.Close()
		if (err == nil) != (c.wantError == "") || err != nil && !strings.Contains(err.Error(), c.wantError) {
			t.Errorf("%s: got %v, want %q", c.what, err, c.wantError)
		}
		client.Close()
	}
}
