export { default } from "../loaders/fetched.ts";
