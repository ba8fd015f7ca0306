import { type SignInRequest } from '../hosts/index.js';
import { type LoginRecord } from '../session/login-record.js';
export interface LoginDemands {
    maxAge?: number | undefined;
    secondFactor?: boolean | undefined;
}
/**
 * Returns the request's user. Throws a failure if there is none, or their login is too old or weak.
 */
export declare function checkLogin(req: SignInRequest, login: LoginRecord | undefined, { maxAge, secondFactor }: LoginDemands): Express.User;
