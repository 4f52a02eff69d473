package daemon

import (
	"context"
	"net"
	"os"
	"path/filepath"
	"strings"
)

// Redis is one redis-server, which keeps nothing on disk.
type Redis struct {
	Process
	Addr string
}

// RedisOptions changes a server from the plain one. The zero value changes nothing.
type RedisOptions struct {
	TLS      *Certificates // it speaks only TLS, and wants a client's certificate
	Sentinel bool
	Config   []string // more lines of redis.conf
}

// StartRedis runs a server with its files under dir, and returns once it listens.
func StartRedis(ctx context.Context, dir string, o RedisOptions) (*Redis, error) {
	r := &Redis{Addr: FreeAddr()}
	host, port, _ := strings.Cut(r.Addr, ":")
	dir = filepath.Join(dir, "redis-"+port)
	if err := os.Mkdir(dir, 0o700); err != nil {
		return nil, err
	}
	lines := []string{"bind " + host, "port " + port, `dir "` + dir + `"`, `save ""`}
	if o.TLS != nil {
		lines = append(lines, "port 0", "tls-port "+port, "tls-replication yes", "tls-cluster yes",
			`tls-ca-cert-file "`+o.TLS.CA+`"`, `tls-cert-file "`+o.TLS.Cert+`"`, `tls-key-file "`+o.TLS.Key+`"`)
	}
	settings := filepath.Join(dir, "redis.conf")
	if err := os.WriteFile(settings, []byte(strings.Join(append(lines, o.Config...), "\n")+"\n"), 0o600); err != nil {
		return nil, err
	}
	r.Process = Process{Command: []string{"redis-server", settings}, LogFile: filepath.Join(dir, "redis.log"), Ready: Listening(r.Addr)}
	if o.Sentinel {
		r.Command = append(r.Command, "--sentinel")
	}
	if err := r.Start(ctx); err != nil {
		return nil, err
	}
	return r, nil
}

// URL gives a plain server's address as --redis takes it.
func (r *Redis) URL() string { return "redis://" + r.Addr }

// Listening is a Ready that is content with a connection.
func Listening(addr string) func(context.Context) error {
	return func(ctx context.Context) error {
		conn, err := new(net.Dialer).DialContext(ctx, "tcp", addr)
		if err != nil {
			return err
		}
		return conn.Close()
	}
}
