// The bundler adds the site's modules itself.
export default { name: "site", baseUrl: import.meta.url };
