# From the top of a clone: docker build --file deploy/Dockerfile --tag muster:local .

FROM --platform=$BUILDPLATFORM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETARCH
ARG VERSION=devel
RUN GOARCH=$TARGETARCH make build VERSION=$VERSION && mkdir /data

FROM gcr.io/distroless/static-debian12:nonroot
COPY --from=build /src/bin/muster /usr/local/bin/muster
COPY --from=build --chown=65532:65532 /data /data
USER 65532:65532
# Loopback is out of reach from outside a container, so a gateway here needs MUSTER_TOKEN.
ENV MUSTER_LISTEN=:8080
EXPOSE 8080
ENTRYPOINT ["/usr/local/bin/muster"]
CMD ["up", "--data-dir", "/data"]
