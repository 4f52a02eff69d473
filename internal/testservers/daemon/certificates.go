package daemon

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"net"
	"os"
	"path/filepath"
	"slices"
	"time"
)

// Certificates names the PEM files of a throwaway authority, and of a
// certificate from it that serves a server at 127.0.0.1 or a client.
type Certificates struct {
	CA, Cert, Key string
	KeyAndCert    string // both in one file, as Kafka takes them
}

// NewCertificates writes the files into dir.
func NewCertificates(dir string) (*Certificates, error) {
	authority := &x509.Certificate{
		Subject: pkix.Name{CommonName: "muster test authority"}, IsCA: true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign,
	}
	authorityPEM, authorityKey, err := issue(authority, authority, nil)
	if err != nil {
		return nil, err
	}
	certPEM, key, err := issue(&x509.Certificate{
		Subject: pkix.Name{CommonName: "muster test"}, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		KeyUsage: x509.KeyUsageDigitalSignature, ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth, x509.ExtKeyUsageClientAuth},
	}, authority, authorityKey)
	if err != nil {
		return nil, err
	}
	keyDER, err := x509.MarshalPKCS8PrivateKey(key)
	keyPEM := pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: keyDER})
	write := func(name string, content []byte) string {
		path := filepath.Join(dir, name)
		err = errors.Join(err, os.WriteFile(path, content, 0o600))
		return path
	}
	c := &Certificates{
		CA: write("ca.pem", authorityPEM), Cert: write("cert.pem", certPEM), Key: write("key.pem", keyPEM),
		KeyAndCert: write("key-and-cert.pem", slices.Concat(keyPEM, certPEM)),
	}
	return c, err
}

// issue makes a key and certifies it; with no signer, by itself.
func issue(subject, issuer *x509.Certificate, signer *ecdsa.PrivateKey) ([]byte, *ecdsa.PrivateKey, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, nil, err
	}
	if signer == nil {
		signer = key
	}
	subject.NotBefore, subject.NotAfter = time.Now().Add(-time.Hour), time.Now().Add(24*time.Hour)
	der, err := x509.CreateCertificate(rand.Reader, subject, issuer, &key.PublicKey, signer)
	return pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der}), key, err
}
