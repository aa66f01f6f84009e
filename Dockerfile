FROM node:22-bookworm-slim AS build
WORKDIR /src
COPY . .
RUN npx -y deno@2.9.6 task compile:bun

FROM debian:bookworm-slim
COPY --from=build /src/dist/ziq /usr/local/bin/ziq
RUN install -d -o 10001 -g 10001 /data
USER 10001:10001
WORKDIR /data
VOLUME /data
ENV ZIQ_DB=/data/db
EXPOSE 7440
# The image has no curl, but bash can open a socket.
HEALTHCHECK --interval=30s --timeout=5s CMD ["bash", "-c", \
  "exec 3<>/dev/tcp/127.0.0.1/7440 && printf 'GET /health HTTP/1.0\\r\\nHost: localhost\\r\\n\\r\\n' >&3 && head -n 1 <&3 | grep -q ' 200 '"]
ENTRYPOINT ["ziq"]
CMD ["serve", "--host", "0.0.0.0"]
