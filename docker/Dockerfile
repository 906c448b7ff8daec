FROM node:24-bookworm-slim AS build
WORKDIR /source
COPY . .
# The image gets what the package has, with the versions that the lockfile names.
RUN npm ci --workspaces=false \
 && npm pack --pack-destination /tmp \
 && mkdir /galley \
 && tar -xzf /tmp/galley-agents-*.tgz -C /galley --strip-components=1 \
 && cp -r package-lock.json .npmrc tooling /galley
WORKDIR /galley
RUN npm pkg delete scripts.prepare && npm ci --omit=dev --workspaces=false

FROM node:24-bookworm-slim
# Skills are imported with git.
RUN apt-get update \
 && apt-get install -y --no-install-recommends ca-certificates git \
 && rm -rf /var/lib/apt/lists/* \
 && install -d -o node -g node -m 700 /data \
 && ln -s /galley/bin/galley.js /usr/local/bin/galley
COPY --from=build /galley /galley
ENV NODE_ENV=production HOST=0.0.0.0 PORT=3000 GALLEY_DATA_DIR=/data
USER node
WORKDIR /data
VOLUME /data
EXPOSE 3000
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s \
  CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.PORT}/health/ready`).then((r) => process.exit(r.ok ? 0 : 1))"]
ENTRYPOINT ["galley"]
CMD ["start"]
