# Load the image with `docker load --input sightline-*.oci.tar`, and start it with `docker compose up --detach`.
# Then `docker compose exec sightline sightline recover` prints a link that signs you in.
services:
  sightline:
    image: localhost/sightline:0.1.0
    restart: unless-stopped
    stop_grace_period: 30s
    # Only this machine can reach it. Put a proxy with TLS in front, and set the two addresses below.
    ports: ["127.0.0.1:8470:8470"]
    environment:
      SIGHTLINE_PUBLIC_URL: http://localhost:8470
      #SIGHTLINE_TRUSTED_PROXIES: 172.16.0.0/12
      SIGHTLINE_LOG_FORMAT: json
      SIGHTLINE_LOG_LEVEL: info
    volumes: ["data:/data", "backups:/backups"]
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]

volumes:
  data:
  backups:
